// Eight floats at a time, with a log and an exp that give the same bits on every processor.
#pragma once

#include <array>
#include <bit>

#include "util/types.hpp"

namespace cnlm {

inline constexpr size_t kLanes = 8;
// For computing. It is passed only to inlined functions, since its calling convention differs with AVX.
using Lanes = float __attribute__((vector_size(4 * kLanes)));
// For storing, at any alignment.
using Row = std::array<float, kLanes>;

[[gnu::always_inline]] inline Lanes to_lanes(const Row& row) {
  Lanes lanes;
  std::memcpy(&lanes, &row, sizeof(lanes));
  return lanes;
}

[[gnu::always_inline]] inline void store(Row& row, const Lanes& lanes) { std::memcpy(&row, &lanes, sizeof(lanes)); }

// Exact at powers of two and linear between, which is all that a feature needs.
inline float rough_log2(u32 value) {
  const auto bits = std::bit_cast<std::int32_t>(static_cast<float>(value));
  return static_cast<float>(bits - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

// Within 0.4% of 2^x, with x clamped to [-limit, limit].
[[gnu::always_inline]] inline Lanes rough_exp2(const Lanes& exponent, float limit) {
  using Ints = std::int32_t __attribute__((vector_size(4 * kLanes)));
  const Lanes high = Lanes{} + limit;
  Lanes x = exponent < high ? exponent : high;
  x = x > -high ? x : -high;
  const Ints linear = __builtin_convertvector((x + 127.0F) * 0x1p23F, Ints);
  const Lanes fraction = __builtin_convertvector(linear & 0x7FFFFF, Lanes) * 0x1p-23F;
  return reinterpret_cast<Lanes>(linear & ~0x7FFFFF) * (1.0F + fraction * (0.6565F + 0.3435F * fraction));
}

}  // namespace cnlm
