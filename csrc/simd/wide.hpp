// Defines `Wide`, a vector of as many 64-bit lanes as a processor's registers hold: 1, 4 or 8. A kernel gives each lane
// a query of its own.
//
// Each processor's namespace has the same operations on `Wide`, and the portable versions have the contracts. Also here
// are the macros that compile code for one processor and choose among the versions; see for_each_cpu.inl.
#pragma once

#include <array>

#include "util/cpu.hpp"

#ifdef CNLM_AVX2
// GCC 12 warns of the deliberately undefined values in its own intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

// Functions between CNLM_BEGIN_TARGET(name) and CNLM_END_TARGET are compiled for the instruction sets in `name`, which
// is CNLM_AVX2 or CNLM_AVX512.
#define CNLM_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define CNLM_BEGIN_TARGET(name) CNLM_PRAGMA(clang attribute push(__attribute__((target(name))), apply_to = function))
#define CNLM_END_TARGET CNLM_PRAGMA(clang attribute pop)
#else
#define CNLM_BEGIN_TARGET(name) CNLM_PRAGMA(GCC push_options) CNLM_PRAGMA(GCC target(name))
#define CNLM_END_TARGET CNLM_PRAGMA(GCC pop_options)
#endif

// CNLM_BEST(function) is the version of a kernel's function that suits this processor. CNLM_BEST_UP_TO_AVX2 is the
// same, but never the AVX-512 version, for kernels that gain nothing from AVX-512.
#ifdef CNLM_AVX2
#define CNLM_BEST(function) \
  (best_cpu() == Cpu::kAvx512 ? avx512::function : best_cpu() == Cpu::kAvx2 ? avx2::function : portable::function)
#define CNLM_BEST_UP_TO_AVX2(function) (best_cpu() == Cpu::kPortable ? portable::function : avx2::function)
#else
#define CNLM_BEST(function) portable::function
#define CNLM_BEST_UP_TO_AVX2(function) portable::function
#endif

namespace cnlm {

// An array of 128 values for `look_up`. Three more elements let a gather read eight bytes at the last value.
using SmallLookup = std::array<u16, 128 + 3>;

namespace portable {

using Wide = u64;
inline constexpr size_t kWidth = 1;  // The number of lanes in a Wide.

// Returns the condition a < b for each lane, in the form that `choose` and `lanes_of` take. Lanes are compared as
// signed numbers, since AVX2 has no other comparison.
inline bool less(Wide a, Wide b) { return static_cast<std::int64_t>(a) < static_cast<std::int64_t>(b); }
// Returns whether a < b, as signed numbers, in at least one lane.
inline bool any_less(Wide a, Wide b) { return less(a, b); }
// Returns `a` in the lanes where the condition `first` holds, and `b` in the others. There is no branch, since the
// kernels' conditions cannot be predicted.
inline Wide choose(bool first, Wide a, Wide b) { return b ^ ((a ^ b) & -u64{first}); }
// Returns the signed minimum in each lane.
inline Wide lesser(Wide a, Wide b) { return less(a, b) ? a : b; }
// Returns, in each lane, the 64-bit product of the low 32 bits of `a` and the low 32 bits of `b`.
inline Wide multiply(Wide a, Wide b) { return u64{static_cast<u32>(a)} * static_cast<u32>(b); }
// Returns the number of bits that each lane's value needs, which is 0 for 0.
inline Wide width_of(Wide value) { return std::bit_width(value); }
// Returns the number of set bits in each lane.
inline Wide count_ones(Wide value) { return std::popcount(value); }
// Returns the sum of the eight bytes of each lane.
inline Wide sum_of_bytes(Wide bytes) {
  constexpr u64 kEven = 0x00FF00FF00FF00FF;
  return ((bytes & kEven) + ((bytes >> 8) & kEven)) * 0x0001000100010001 >> 48;
}
// Returns, in each lane, the eight bytes at byte address `base + Scale * index`. The read is not checked.
template <int Scale>
Wide gather(const void* base, Wide index) {
  return load<u64>(static_cast<const u8*>(base) + Scale * index);
}
// Returns `values[index]` in each lane. Indexes must be below 128.
inline Wide look_up(const SmallLookup& values, Wide index) { return values[index]; }
// Returns the set of lanes in which `condition` holds, as a mask with bit i for lane i.
inline unsigned lanes_of(bool condition) { return unsigned{condition}; }
// Moves the values in the set `lanes` to the front of the vector, in order. Each remaining lane holds some lane of
// `value`.
inline Wide compress(unsigned /*lanes*/, Wide value) { return value; }
// Deals the first lanes of `values` out to the set `lanes`, in order, and takes the remaining lanes from `others`. This
// is the reverse of `compress`.
inline Wide expand(unsigned lanes, Wide values, Wide others) { return choose((lanes & 1) != 0, values, others); }

}  // namespace portable

#ifdef CNLM_AVX2
// Stores a vector of addresses in the array `from`, so that a gather can be made of plain loads. The gather
// instructions take three times as long on the many Intel processors that are patched against Downfall, and are slow on
// AMD's too.
template <size_t Count, class Vector>
[[gnu::always_inline]] inline void spill(const Vector& addresses, const void* (&from)[Count]) {
  std::memcpy(static_cast<void*>(from), &addresses, sizeof(from));
  // Force the addresses into memory: reading them back is cheaper than taking them out of the register.
  asm("" : "+m"(from));
}

// The permutations with which AVX2 does `compress` and `expand` for one set of lanes. Each says, for every 32-bit half
// of a lane in the result, which half of the input it comes from.
struct Moves {
  std::array<u32, 8> compress;
  std::array<u32, 8> expand;
};
// The Moves for each of the 16 sets of four lanes, indexed by the set's mask.
inline constexpr auto kMoves = [] {
  std::array<Moves, 16> moves{};
  for (u32 lanes = 0; lanes < moves.size(); ++lanes) {
    for (u32 half = 0, packed = 0; half < 8; ++half) {
      if (((lanes >> (half / 2)) & 1) == 0) continue;
      moves[lanes].compress[packed] = half;
      moves[lanes].expand[half] = packed++;
    }
  }
  return moves;
}();

CNLM_BEGIN_TARGET(CNLM_AVX2)
namespace avx2 {

using Wide = u64 __attribute__((vector_size(32)));
inline constexpr size_t kWidth = 4;

// These two convert between Wide and the type that the intrinsics take.
inline __m256i raw(Wide value) { return reinterpret_cast<__m256i>(value); }
inline Wide wide(__m256i value) { return reinterpret_cast<Wide>(value); }

inline __m256i less(Wide a, Wide b) { return _mm256_cmpgt_epi64(raw(b), raw(a)); }
inline bool any_less(Wide a, Wide b) { return _mm256_movemask_epi8(less(a, b)) != 0; }
inline Wide choose(__m256i first, Wide a, Wide b) { return wide(_mm256_blendv_epi8(raw(b), raw(a), first)); }
inline Wide lesser(Wide a, Wide b) { return choose(less(a, b), a, b); }
inline Wide multiply(Wide a, Wide b) { return wide(_mm256_mul_epu32(raw(a), raw(b))); }
// Returns each lane's bit width, for which AVX2 has no instruction. Each 32-bit half is converted to a float, whose
// biased exponent is 126 more than the half's width, once the bits that could round it up are cleared.
inline Wide width_of(Wide value) {
  const __m256i exact = _mm256_andnot_si256(_mm256_srli_epi32(raw(value), 8), raw(value));
  const __m256i exponents = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(exact)), 23);
  const __m256i low = _mm256_min_epu32(_mm256_subs_epu16(exponents, _mm256_set1_epi32(126)), _mm256_set1_epi64x(32));
  const __m256i high = _mm256_subs_epu16(_mm256_srli_epi64(exponents, 32), _mm256_set1_epi64x(126 - 32));
  return wide(_mm256_max_epu32(low, _mm256_min_epu32(high, _mm256_set1_epi64x(64))));
}
inline Wide sum_of_bytes(Wide bytes) { return wide(_mm256_sad_epu8(raw(bytes), _mm256_setzero_si256())); }
// Returns the eight bytes at `from` in every lane.
inline __m256i load_all(const void* from) { return _mm256_set1_epi64x(load<long long>(from)); }
template <int Scale>
Wide gather(const void* base, Wide index) {
  const Wide addresses = index * Scale + reinterpret_cast<u64>(base);
  const void* from[kWidth];
  spill(addresses, from);
  return wide(_mm256_blend_epi32(_mm256_blend_epi32(load_all(from[0]), load_all(from[1]), 0x0C),
                                 _mm256_blend_epi32(load_all(from[2]), load_all(from[3]), 0xC0), 0xF0));
}
// Counts each lane's set bits by looking up the count of every four bits.
inline Wide count_ones(Wide value) {
  constexpr u64 kNibbles = 0x0F0F0F0F0F0F0F0F;
  const __m256i ones = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  return sum_of_bytes(wide(_mm256_shuffle_epi8(ones, raw(value & kNibbles))) +
                      wide(_mm256_shuffle_epi8(ones, raw((value >> 4) & kNibbles))));
}
inline Wide look_up(const SmallLookup& values, Wide index) { return gather<2>(values.data(), index) & 0xFFFF; }
inline unsigned lanes_of(__m256i condition) {
  return static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(condition)));
}
// Returns the vector whose i-th 32-bit half is half number `halves[i]` of `value`.
inline Wide permute(Wide value, const std::array<u32, 8>& halves) {
  return wide(_mm256_permutevar8x32_epi32(raw(value), _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&halves))));
}
inline Wide compress(unsigned lanes, Wide value) { return permute(value, kMoves[lanes].compress); }
inline Wide expand(unsigned lanes, Wide values, Wide others) {
  return choose(less(Wide{}, Wide{1, 2, 4, 8} & lanes), permute(values, kMoves[lanes].expand), others);
}

}  // namespace avx2
CNLM_END_TARGET

CNLM_BEGIN_TARGET(CNLM_AVX512)
namespace avx512 {

using Wide = u64 __attribute__((vector_size(64)));
inline constexpr size_t kWidth = 8;

// These two convert between Wide and the type that the intrinsics take.
inline __m512i raw(Wide value) { return reinterpret_cast<__m512i>(value); }
inline Wide wide(__m512i value) { return reinterpret_cast<Wide>(value); }

inline __mmask8 less(Wide a, Wide b) { return _mm512_cmplt_epi64_mask(raw(a), raw(b)); }
inline bool any_less(Wide a, Wide b) { return less(a, b) != 0; }
inline Wide choose(__mmask8 first, Wide a, Wide b) { return wide(_mm512_mask_blend_epi64(first, raw(b), raw(a))); }
inline Wide lesser(Wide a, Wide b) { return wide(_mm512_min_epi64(raw(a), raw(b))); }
inline Wide multiply(Wide a, Wide b) { return wide(_mm512_mul_epu32(raw(a), raw(b))); }
inline Wide width_of(Wide value) { return 64 - wide(_mm512_lzcnt_epi64(raw(value))); }
inline Wide sum_of_bytes(Wide bytes) { return wide(_mm512_sad_epu8(raw(bytes), _mm512_setzero_si512())); }
// Returns four lanes, with the eight bytes at `from[i]` in lane i.
inline __m256i load_four(const void* const* from) {
  __m256i lanes = _mm256_set1_epi64x(load<long long>(from[0]));
  lanes = _mm256_mask_set1_epi64(lanes, 2, load<long long>(from[1]));
  lanes = _mm256_mask_set1_epi64(lanes, 4, load<long long>(from[2]));
  return _mm256_mask_set1_epi64(lanes, 8, load<long long>(from[3]));
}
template <int Scale>
Wide gather(const void* base, Wide index) {
  const Wide addresses = index * Scale + reinterpret_cast<u64>(base);
  const void* from[kWidth];
  spill(addresses, from);
  return wide(_mm512_inserti64x4(_mm512_castsi256_si512(load_four(&from[0])), load_four(&from[4]), 1));
}
inline Wide count_ones(Wide value) {
  constexpr u64 kNibbles = 0x0F0F0F0F0F0F0F0F;
  const __m512i ones = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  return sum_of_bytes(wide(_mm512_shuffle_epi8(ones, raw(value & kNibbles))) +
                      wide(_mm512_shuffle_epi8(ones, raw((value >> 4) & kNibbles))));
}
inline Wide look_up(const SmallLookup& values, Wide index) {
  const __m512i low =
      _mm512_permutex2var_epi16(_mm512_loadu_si512(&values[0]), raw(index), _mm512_loadu_si512(&values[32]));
  const __m512i high =
      _mm512_permutex2var_epi16(_mm512_loadu_si512(&values[64]), raw(index), _mm512_loadu_si512(&values[96]));
  return choose(less(index, Wide{} + 64), wide(low), wide(high)) & 0xFFFF;
}
inline unsigned lanes_of(__mmask8 condition) { return condition; }
inline Wide compress(unsigned lanes, Wide value) {
  return wide(_mm512_mask_compress_epi64(raw(value), static_cast<__mmask8>(lanes), raw(value)));
}
inline Wide expand(unsigned lanes, Wide values, Wide others) {
  return wide(_mm512_mask_expand_epi64(raw(others), static_cast<__mmask8>(lanes), raw(values)));
}

}  // namespace avx512
CNLM_END_TARGET
#endif

}  // namespace cnlm
