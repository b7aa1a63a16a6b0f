// Provides a radix sort for 64-bit integers that are already in order of their low bits.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>

#include "util/types.hpp"

namespace cnlm {

// Sorts `items` into increasing order, given that they are already in order of their bits below bit `shift`. A `shift`
// of 0 sorts any items. `spare` is working space for as many items, which must number under 2^32.
inline void sort_by_high_bits(std::span<u64> items, unsigned shift, std::span<u64> spare) {
  constexpr size_t kFewItems = 96;       // Up to this many items go to std::sort instead.
  constexpr unsigned kWidestDigit = 11;  // The most bits that one pass sorts by.
  if (std::ranges::is_sorted(items)) return;
  if (items.size() <= kFewItems) return std::sort(items.begin(), items.end());

  // The high bits are shared evenly among the passes. A short list gets narrow digits, and so fewer counters to clear.
  const auto bits = static_cast<unsigned>(std::bit_width(std::ranges::max(items) >> shift));
  const u64 passes = ceil_div(bits, std::min(kWidestDigit, static_cast<unsigned>(std::bit_width(items.size()))));
  const auto digit_bits = static_cast<unsigned>(ceil_div(bits, passes));
  const u64 digits = u64{1} << digit_bits;
  std::span<u64> from = items;
  std::span<u64> to(spare.data(), items.size());
  std::array<u32, 1 << kWidestDigit> next;  // For each digit, where its next item goes.
  for (u64 pass = 0; pass < passes && shift < 64; ++pass, shift += digit_bits) {
    std::fill_n(next.begin(), digits, 0);
    for (const u64 item : from) ++next[(item >> shift) & (digits - 1)];
    std::exclusive_scan(next.begin(), next.begin() + digits, next.begin(), 0U);
    for (const u64 item : from) to[next[(item >> shift) & (digits - 1)]++] = item;
    std::swap(from, to);
  }
  if (from.data() != items.data()) std::ranges::copy(from, items.begin());
}

}  // namespace cnlm
