// The code from which KeySet is built: a few sorted cuts in a range [0, span] that the reader knows.
//
// The cuts' top bits are sorted too, so they have only 120 possible combinations, and are stored as one
// number of at most 7 bits. The low bits follow, at one width. A span of 0 takes no bits at all.
#pragma once

#include <algorithm>
#include <array>

#include "succinct/bits.hpp"

namespace cnlm {

template <unsigned Cuts, unsigned TopBits>
class Split {
 public:
  static constexpr unsigned kCodeBits = 7;
  // 0, the cuts, and the span.
  using Bounds = std::array<u64, Cuts + 2>;

  // For each code, the cuts' top bits, packed. The order is colexicographic, so small tops have small codes.
  static constexpr auto kTops = [] {
    std::array<u16, (1 << kCodeBits) + 3> table{};
    std::array<unsigned, Cuts> tops{};
    for (size_t code = 1; code < 120; ++code) {
      size_t i = 0;
      while (i + 1 < Cuts && tops[i] == tops[i + 1]) tops[i++] = 0;
      ++tops[i];
      for (i = 0; i < Cuts; ++i) table[code] |= static_cast<u16>(tops[i] << (TopBits * i));
    }
    return table;
  }();

  static constexpr unsigned low_width(unsigned span_bits) { return std::max(span_bits, TopBits) - TopBits; }
  static constexpr unsigned code_width(unsigned span_bits) { return kCodeWidths[std::min(span_bits, TopBits)]; }
  static constexpr unsigned size_in_bits(unsigned span_bits) {
    return code_width(span_bits) + Cuts * low_width(span_bits);
  }

  static void write(BitWriter& out, const Bounds& bounds) {
    const unsigned span_bits = bits_for(bounds.back());
    const unsigned width = low_width(span_bits);
    u64 code = 0;
    for (unsigned i = 0; i < Cuts; ++i) code += kCodeSteps[i][bounds[i + 1] >> width];
    out.put(code, code_width(span_bits));
    for (unsigned i = 1; i <= Cuts; ++i) out.put(low_bits(bounds[i], width), width);
  }

  static Bounds read(const u8* bytes, u64 bit, u64 span) {
    const unsigned span_bits = bits_for(span);
    const unsigned width = low_width(span_bits);
    const u64 tops = kTops[read_bits(bytes, bit, code_width(span_bits))];
    Bounds bounds{};
    // Low bits exist only behind a code of full width.
    for (unsigned i = 0; i < Cuts; ++i) {
      bounds[i + 1] =
          low_bits(tops >> (TopBits * i), TopBits) << width | read_bits(bytes, bit + kCodeBits + u64{i} * width, width);
    }
    bounds.back() = span;
    return bounds;
  }

 private:
  // The number of sorted sequences of `length` values below `limit`.
  static constexpr u64 sequences(u64 length, u64 limit) {
    u64 count = 1;
    for (u64 i = 1; i <= length; ++i) count = count * (limit + i - 1) / i;
    return count;
  }
  static_assert(sequences(Cuts, 1 << TopBits) == 120);

  static constexpr auto kCodeSteps = [] {
    std::array<std::array<u8, 1 << TopBits>, Cuts> table{};
    for (u64 i = 0; i < Cuts; ++i) {
      for (u64 top = 0; top < (1 << TopBits); ++top) table[i][top] = static_cast<u8>(sequences(i + 1, top));
    }
    return table;
  }();
  static constexpr auto kCodeWidths = [] {
    std::array<u8, TopBits + 1> table{};
    for (unsigned bits = 0; bits <= TopBits; ++bits)
      table[bits] = static_cast<u8>(bits_for(sequences(Cuts, 1 << bits) - 1));
    return table;
  }();
};

using Split8 = Split<7, 2>;
using Split4 = Split<3, 3>;

}  // namespace cnlm
