// Provides searches among a few dozen bytes, without a branch. Each is defined in every processor's namespace (see
// for_each_cpu.inl), and the portable version has the contract.
#pragma once

#include "simd/wide.hpp"

namespace cnlm {

namespace portable {

// Returns the index of the first of `Count` values of type T that equals `value`, or `Count` if none does. T is u16 or
// u32. The values must take under 32 bytes, but 32 bytes must be readable at `values`.
template <unsigned Count, class T>
unsigned first_equal(const void* values, T value) {
  // Each u64 is treated as a vector with a lane for each value. In `zeros`, the lowest lane that equals `value` has its
  // top bit set. Lanes above that lane may be wrong, and are not looked at.
  constexpr unsigned kLaneBits = 8 * sizeof(T);
  constexpr u64 kLows = ~u64{0} / static_cast<T>(~T{0});  // Has a 1 in every lane.
  constexpr unsigned kWords = ceil_div(Count * sizeof(T), sizeof(u64));
  unsigned first = Count;
#pragma GCC unroll 4
  for (unsigned i = 0; i < kWords; ++i) {
    const unsigned word = kWords - 1 - i;
    const u64 differences = load<u64>(static_cast<const u8*>(values) + sizeof(u64) * word) ^ (kLows * value);
    const u64 zeros = (differences - kLows) & ~differences & kLows << (kLaneBits - 1);
    const unsigned lane = static_cast<unsigned>(std::countr_zero(zeros | u64{1} << 63)) / kLaneBits;
    first = static_cast<unsigned>(choose(zeros != 0, word * 64 / kLaneBits + lane, first));
  }
  return first < Count ? first : Count;
}

// Returns a mask whose bit i is set if `text[i]` is ASCII white space. Reads 64 bytes.
inline u64 space_bits(const char* text) {
  using Bytes = u8 __attribute__((vector_size(16)));
  u64 bits = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < 64; i += sizeof(Bytes)) {
    const auto bytes = load<Bytes>(text + i);
    const auto flags = ((bytes == ' ') | (bytes - '\t' <= '\r' - '\t')) & 1;
    const auto halves = load<std::array<u64, 2>>(&flags);
    constexpr u64 kGather = 0x0102040810204080;  // A product with this has each byte's low bit in its top byte.
    bits |= (halves[0] * kGather >> 56 | halves[1] * kGather >> 56 << 8) << i;
  }
  return bits;
}

}  // namespace portable

#ifdef CNLM_AVX2
CNLM_BEGIN_TARGET(CNLM_AVX2)
namespace avx2 {

template <unsigned Count, class T>
unsigned first_equal(const void* values, T value) {
  const __m256i all = _mm256_loadu_si256(static_cast<const __m256i*>(values));
  const __m256i equal = sizeof(T) == 2 ? _mm256_cmpeq_epi16(all, _mm256_set1_epi16(static_cast<short>(value)))
                                       : _mm256_cmpeq_epi32(all, _mm256_set1_epi32(static_cast<int>(value)));
  return _tzcnt_u32(static_cast<unsigned>(_mm256_movemask_epi8(equal)) | 1U << (Count * sizeof(T))) / sizeof(T);
}

inline u64 space_bits(const char* text) {
  using Bytes = u8 __attribute__((vector_size(32)));
  u64 bits = 0;
#pragma GCC unroll 2
  for (size_t i = 0; i < 64; i += sizeof(Bytes)) {
    const auto bytes = reinterpret_cast<Bytes>(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(text + i)));
    const auto flags = (bytes == ' ') | (bytes - '\t' <= '\r' - '\t');
    bits |= u64{static_cast<u32>(_mm256_movemask_epi8(reinterpret_cast<__m256i>(flags)))} << i;
  }
  return bits;
}

}  // namespace avx2
CNLM_END_TARGET

namespace avx512 {
using avx2::first_equal, avx2::space_bits;
}  // namespace avx512
#endif

}  // namespace cnlm
