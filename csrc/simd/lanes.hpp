// Eight numbers at a time, with a log and an exp that give the same bits on every processor.
#pragma once

#include <array>
#include <bit>

#include "util/types.hpp"

// Vectors are passed only to inlined functions, since their calling convention differs with AVX.
#define CNLM_INLINE [[gnu::always_inline]] inline

#ifdef __clang__
#define CNLM_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define CNLM_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, IntLanes{__VA_ARGS__})
#endif

namespace cnlm {

inline constexpr size_t kLanes = 8;
using Lanes = float __attribute__((vector_size(4 * kLanes)));
using IntLanes = std::int32_t __attribute__((vector_size(4 * kLanes)));
// For storing, at any alignment.
using LaneArray = std::array<float, kLanes>;

// GCC would do a memcpy in halves, and a load that spans two stores stalls.
template <class Vector>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Vector lanes;
};

template <class Vector>
CNLM_INLINE Vector lanes_at(const void* first) {
  return static_cast<const Unaligned<Vector>*>(first)->lanes;
}
template <class Vector>
CNLM_INLINE void store_at(void* first, const Vector& lanes) {
  static_cast<Unaligned<Vector>*>(first)->lanes = lanes;
}
CNLM_INLINE Lanes to_lanes(const LaneArray& row) { return lanes_at<Lanes>(&row); }
CNLM_INLINE void store(LaneArray& row, const Lanes& lanes) { store_at(&row, lanes); }

CNLM_INLINE Lanes to_real(const IntLanes& ints) { return __builtin_convertvector(ints, Lanes); }
// A comparison gives -1 for true.
CNLM_INLINE Lanes indicator(const IntLanes& comparison) { return to_real(-comparison); }

template <class Vector>
CNLM_INLINE void transpose(Vector (&rows)[kLanes]) {
  Vector pairs[kLanes];
  Vector quads[kLanes];
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes; i += 2) {
    pairs[i] = CNLM_SHUFFLE(rows[i], rows[i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
    pairs[i + 1] = CNLM_SHUFFLE(rows[i], rows[i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes; i += 2) {
    const size_t from = i / 4 * 4 + i / 2 % 2;
    quads[i] = CNLM_SHUFFLE(pairs[from], pairs[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    quads[i + 1] = CNLM_SHUFFLE(pairs[from], pairs[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes / 2; ++i) {
    rows[i] = CNLM_SHUFFLE(quads[i], quads[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    rows[i + 4] = CNLM_SHUFFLE(quads[i], quads[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  }
}

// Exact at powers of two and linear between, which is all that a feature needs.
CNLM_INLINE Lanes rough_log2(const IntLanes& value) {
  return to_real(reinterpret_cast<IntLanes>(to_real(value)) - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

// How far the parabola that stands for 2^x between whole numbers bends.
inline constexpr float kExp2Bend = 0.3435F;

// Within 0.4% of 2^x, with x clamped to [-limit, limit].
CNLM_INLINE Lanes rough_exp2(const Lanes& exponent, float limit) {
  const Lanes high = Lanes{} + limit;
  Lanes x = exponent < high ? exponent : high;
  x = x > -high ? x : -high;
  const IntLanes linear = __builtin_convertvector((x + 127.0F) * 0x1p23F, IntLanes);
  const Lanes fraction = to_real(linear & 0x7FFFFF) * 0x1p-23F;
  return reinterpret_cast<Lanes>(linear & ~0x7FFFFF) * (1.0F + fraction * (0.6565F + kExp2Bend * fraction));
}

}  // namespace cnlm
