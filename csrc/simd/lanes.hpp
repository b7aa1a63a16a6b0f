// Provides vectors of eight floats or 32-bit integers, with a rough log and exp that give the same bits on every
// processor.
#pragma once

#include <array>
#include <bit>

#include "util/types.hpp"

// Forces inlining. Every function that takes or returns a vector needs this, since the calling convention for vectors
// differs with and without AVX.
#define CNLM_INLINE [[gnu::always_inline]] inline

// CNLM_SHUFFLE(a, b, indexes...) makes a vector of the given lanes. Indexes 0 to 7 are a's, and 8 to 15 are b's.
#ifdef __clang__
#define CNLM_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define CNLM_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, IntLanes{__VA_ARGS__})
#endif

namespace cnlm {

inline constexpr size_t kLanes = 8;
// Vectors whose operators work lane by lane. Comparing two gives an IntLanes with -1 for true and 0 for false.
using Lanes = float __attribute__((vector_size(4 * kLanes)));
using IntLanes = std::int32_t __attribute__((vector_size(4 * kLanes)));
// Holds the values of a Lanes in memory, with no need for a vector's alignment.
using LaneArray = std::array<float, kLanes>;

// Wraps a vector so that one instruction can load or store it at any address. GCC would do a memcpy in halves, and a
// load that spans two stores stalls.
template <class Vector>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Vector lanes;
};

// Returns the vector that is stored at `first`, which need not be aligned.
template <class Vector>
CNLM_INLINE Vector lanes_at(const void* first) {
  return static_cast<const Unaligned<Vector>*>(first)->lanes;
}
// Stores a vector at `first`, which need not be aligned.
template <class Vector>
CNLM_INLINE void store_at(void* first, const Vector& lanes) {
  static_cast<Unaligned<Vector>*>(first)->lanes = lanes;
}
// These two load a vector from a LaneArray, and store a vector in a LaneArray.
CNLM_INLINE Lanes to_lanes(const LaneArray& array) { return lanes_at<Lanes>(&array); }
CNLM_INLINE void store(LaneArray& array, const Lanes& lanes) { store_at(&array, lanes); }

// Converts each lane from an integer to a float.
CNLM_INLINE Lanes to_real(const IntLanes& ints) { return __builtin_convertvector(ints, Lanes); }
// Returns 1.0 in the lanes where `comparison` is true (-1), and 0.0 in the others.
CNLM_INLINE Lanes indicator(const IntLanes& comparison) { return to_real(-comparison); }

// Transposes an 8 by 8 matrix in place: lane j of vector i trades places with lane i of vector j.
template <class Vector>
CNLM_INLINE void transpose(Vector (&vectors)[kLanes]) {
  Vector pairs[kLanes];
  Vector quads[kLanes];
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes; i += 2) {
    pairs[i] = CNLM_SHUFFLE(vectors[i], vectors[i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
    pairs[i + 1] = CNLM_SHUFFLE(vectors[i], vectors[i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes; i += 2) {
    const size_t from = i / 4 * 4 + i / 2 % 2;
    quads[i] = CNLM_SHUFFLE(pairs[from], pairs[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    quads[i + 1] = CNLM_SHUFFLE(pairs[from], pairs[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kLanes / 2; ++i) {
    vectors[i] = CNLM_SHUFFLE(quads[i], quads[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    vectors[i + 4] = CNLM_SHUFFLE(quads[i], quads[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  }
}

// Returns roughly log2 of each lane, which should be positive. The result is exact at powers of two and linear between
// them, which is all that a method's feature needs.
CNLM_INLINE Lanes rough_log2(const IntLanes& value) {
  // A float's bits, read as an integer, are its biased exponent times 2^23 plus its fraction.
  return to_real(reinterpret_cast<IntLanes>(to_real(value)) - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

// For f in [0, 1], rough_exp2 takes 2^f as the parabola 1 + (1 - kExp2Bend) f + kExp2Bend f^2.
inline constexpr float kExp2Bend = 0.3435F;

// Returns 2^x to within 0.4% in each lane, where x is `exponent` clamped to [-limit, limit]. `limit` must not exceed
// 126, past which 2^-limit is not a normal float.
CNLM_INLINE Lanes rough_exp2(const Lanes& exponent, float limit) {
  constexpr float kExponentBias = 127.0F;
  constexpr int kFractionBits = 0x7FFFFF;  // The low 23 bits of a float.
  constexpr float kSlope = 0.6565F;        // 1 - kExp2Bend, so that the parabola ends at 2.
  const Lanes high = Lanes{} + limit;
  Lanes x = exponent < high ? exponent : high;
  x = x > -high ? x : -high;
  // Read as a float, `linear` has the whole part of x as its exponent, and the rest of x as its fraction.
  const IntLanes linear = __builtin_convertvector((x + kExponentBias) * 0x1p23F, IntLanes);
  const Lanes fraction = to_real(linear & kFractionBits) * 0x1p-23F;
  return reinterpret_cast<Lanes>(linear & ~kFractionBits) * (1.0F + fraction * (kSlope + kExp2Bend * fraction));
}

}  // namespace cnlm
