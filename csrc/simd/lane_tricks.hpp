// Provides the operations on Lanes and IntLanes that the compilers' vector extensions cannot express. Each is defined
// in every processor's namespace (see for_each_cpu.inl), and the portable version has the contract.
#pragma once

#include <cmath>

#include "simd/lanes.hpp"
#include "simd/wide.hpp"

namespace cnlm {

// Sets `result` to `Function(arguments...)`. Kernels call shared functions that return vectors through this, because
// Clang will not return a vector from a function for one processor to one for another, even if it is inlined.
template <auto Function, class Result, class... Arguments>
CNLM_INLINE void call_into(Result& result, const Arguments&... arguments) {
  result = Function(arguments...);
}

namespace portable {

// Returns a mask whose bit i is set if lane i of `comparison` is true (-1).
CNLM_INLINE unsigned lane_bits(const IntLanes& comparison) {
  unsigned bits = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) bits |= static_cast<unsigned>(comparison[lane]) & 1U << lane;
  return bits;
}

// Multiplies each lane, as an unsigned number, by `factor`, and returns the top 32 bits of each product.
CNLM_INLINE IntLanes high_products(IntLanes values, u32 factor) {
  for (size_t lane = 0; lane < kLanes; ++lane)
    values[lane] = static_cast<int>(u64{static_cast<u32>(values[lane])} * factor >> 32);
  return values;
}

#ifdef __x86_64__
// Adds a * b to `c` in each lane, rounding once, on a processor that may lack the instruction. It is not inlined, since
// its hundreds of copies would be a third of the library's code, and of the time to compile it.
void add_product(const Lanes& a, const Lanes& b, Lanes& c);
#endif

// Returns a * b + c in each lane, rounded once, as a fused multiply-add does.
CNLM_INLINE Lanes fused(const Lanes& a, const Lanes& b, const Lanes& c) {
  Lanes sum = c;
#ifdef __x86_64__
  add_product(a, b, sum);
#else
  for (size_t lane = 0; lane < kLanes; ++lane) sum[lane] = std::fma(a[lane], b[lane], c[lane]);
#endif
  return sum;
}

}  // namespace portable

#ifdef CNLM_AVX2
CNLM_BEGIN_TARGET(CNLM_AVX2)
namespace avx2 {

CNLM_INLINE unsigned lane_bits(const IntLanes& comparison) {
  return static_cast<unsigned>(_mm256_movemask_ps(reinterpret_cast<__m256>(comparison)));
}

CNLM_INLINE IntLanes high_products(const IntLanes& values, u32 factor) {
  const auto all = reinterpret_cast<__m256i>(values);
  const __m256i factors = _mm256_set1_epi64x(factor);
  // The instruction multiplies only the even lanes, so the odd lanes (mask 0xAA) get a multiplication of their own.
  return reinterpret_cast<IntLanes>(_mm256_blend_epi32(_mm256_srli_epi64(_mm256_mul_epu32(all, factors), 32),
                                                       _mm256_mul_epu32(_mm256_srli_epi64(all, 32), factors), 0xAA));
}

CNLM_INLINE Lanes fused(const Lanes& a, const Lanes& b, const Lanes& c) { return _mm256_fmadd_ps(a, b, c); }

}  // namespace avx2
CNLM_END_TARGET

namespace avx512 {
using avx2::lane_bits, avx2::high_products, avx2::fused;
}  // namespace avx512
#endif

}  // namespace cnlm
