// Finds values among a few dozen bytes, once for each processor. See for_each_cpu.inl.
#pragma once

#include "simd/wide.hpp"

namespace cnlm {

// In each namespace, `first_equal<Count>(values, value)` gives the index of the first that is equal, or
// `Count`, and may read 32 bytes. `space_bits(text)` has a bit for each of 64 bytes that is ASCII white space.
namespace portable {

template <unsigned Count, class T>
unsigned first_equal(const void* values, T value) {
  // Each word has a lane for each value, and a lane that is zero gets its top bit set. Lanes above that one
  // may be wrong, and are not looked at.
  constexpr unsigned kLaneBits = 8 * sizeof(T);
  constexpr u64 kLows = ~u64{0} / static_cast<T>(~T{0});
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

inline u64 space_bits(const char* text) {
  using Bytes = u8 __attribute__((vector_size(16)));
  u64 bits = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < 64; i += sizeof(Bytes)) {
    const auto bytes = load<Bytes>(text + i);
    const auto flags = ((bytes == ' ') | (bytes - '\t' <= '\r' - '\t')) & 1;
    const auto halves = load<std::array<u64, 2>>(&flags);
    constexpr u64 kGather = 0x0102040810204080;  // Moves the low bit of each byte into the top byte.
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
