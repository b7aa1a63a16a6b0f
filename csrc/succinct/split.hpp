// The code from which KeySet is built: a few sorted cuts in a range [0, span] that the reader knows.
//
// The cuts' top bits are sorted too, so they have only 120 possible combinations, and are stored as one
// number of at most 7 bits. The low bits follow, at one width. A span of 0 takes no bits at all.
#pragma once

#include <algorithm>
#include <array>

#include "succinct/bits.hpp"
#include "util/cpu.hpp"

#ifdef CNLM_AVX2
#include <immintrin.h>
#endif

namespace cnlm {

template <unsigned Cuts, unsigned TopBits>
class Split {
 public:
  static constexpr unsigned kCodeBits = 7;
  // 0, the cuts, and the span.
  using Bounds = std::array<u64, Cuts + 2>;

  // The top bits for each code, a byte a cut. Codes are in colexicographic order, so small tops have small codes.
  static constexpr auto kTops = [] {
    std::array<std::array<u8, 8>, 1 << kCodeBits> table{};
    for (size_t code = 1; code < 120; ++code) {
      auto& tops = table[code] = table[code - 1];
      size_t i = 0;
      while (i + 1 < Cuts && tops[i] == tops[i + 1]) tops[i++] = 0;
      ++tops[i];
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
    const auto& tops = kTops[read_bits(bytes, bit, code_width(span_bits))];
    Bounds bounds{};
    // Low bits exist only behind a code of full width.
#pragma GCC unroll 8
    for (unsigned i = 0; i < Cuts; ++i) {
      bounds[i + 1] = u64{tops[i]} << width | read_bits(bytes, bit + kCodeBits + u64{i} * width, width);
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

// The part of a Split8 that holds a target.
struct Part {
  u64 index;
  u64 start;
  u64 span;
  // Where this part's Split4 begins, if every part has one and they follow the Split8.
  u64 leaf_bit;
};

// Cut i stands for the value `cut + i * Stride`. Finds the last one below `target`, or else part 0.
template <unsigned Stride>
Part find_part(Portable /*cpu*/, const u8* bytes, u64 span, u64 target) {
  const Split8::Bounds bounds = Split8::read(bytes, 0, span);
  u64 index = 0;
  u64 leaf_bit = Split8::size_in_bits(bits_for(span));
  for (u64 i = 1; i < 8; ++i) {
    const u64 below = bounds[i] + i * Stride < target ? 1 : 0;
    index += below;
    leaf_bit += below * Split4::size_in_bits(bits_for(bounds[i] - bounds[i - 1]));
  }
  return {index, bounds[index], bounds[index + 1] - bounds[index], leaf_bit};
}

#ifdef CNLM_AVX2
namespace split_detail {

// A 32-bit lane holds a field of this width at any bit offset.
inline constexpr unsigned kMaxLaneBits = 25;

// How to bring seven fields of one width into lanes, from two 16-byte loads.
struct alignas(32) Unpacking {
  std::array<u8, 32> shuffle;
  std::array<u32, 8> shift;
  std::array<u32, 8> mask;
  std::array<u32, 8> width;
};

constexpr unsigned second_load(unsigned width) { return width / 2; }

inline constexpr auto kUnpackings = [] {
  std::array<Unpacking, kMaxLaneBits + 1> table{};
  for (unsigned width = 0; width <= kMaxLaneBits; ++width) {
    for (unsigned lane = 0; lane < 7; ++lane) {
      const unsigned bit = Split8::kCodeBits + lane * width;
      const unsigned first = bit / 8 - (lane < 4 ? 0 : second_load(width));
      for (unsigned i = 0; i < 4; ++i) table[width].shuffle[4 * lane + i] = static_cast<u8>(first + i);
      table[width].shift[lane] = bit % 8;
      table[width].mask[lane] = (1U << width) - 1;
      table[width].width[lane] = width;
    }
  }
  return table;
}();

[[CNLM_AVX2]] inline __m256i load_lanes(const void* from) {
  return _mm256_load_si256(static_cast<const __m256i*>(from));
}

// The sum of Split4::size_in_bits over the chosen lanes.
[[CNLM_AVX2]] inline u64 sum_leaf_bits(__m256i spans, __m256i chosen) {
  // A float's exponent gives the bit width, once the bits that could round it up are cleared.
  const __m256i exact = _mm256_andnot_si256(_mm256_srli_epi32(spans, 8), _mm256_and_si256(spans, chosen));
  const __m256i exponent = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(exact)), 23);
  const __m256i bits = _mm256_subs_epu8(exponent, _mm256_set1_epi32(126));
  static_assert(Split4::size_in_bits(1) == 3 - 1 && Split4::size_in_bits(2) == 6 - 1 &&
                Split4::size_in_bits(3) == 9 - 2);
  const __m256i saved = _mm256_add_epi32(_mm256_cmpgt_epi32(bits, _mm256_setzero_si256()),
                                         _mm256_cmpgt_epi32(bits, _mm256_set1_epi32(2)));
  const __m256i sizes = _mm256_add_epi32(_mm256_add_epi32(bits, bits), _mm256_add_epi32(bits, saved));
  const __m128i halves = _mm_add_epi32(_mm256_castsi256_si128(sizes), _mm256_extracti128_si256(sizes, 1));
  const __m128i sum = _mm_sad_epu8(_mm_packus_epi32(halves, halves), _mm_setzero_si128());
  return static_cast<u16>(_mm_cvtsi128_si32(sum));
}

}  // namespace split_detail

template <unsigned Stride>
[[CNLM_AVX2]] Part find_part(Avx2 /*cpu*/, const u8* bytes, u64 span, u64 target) {
  using namespace split_detail;
  const unsigned span_bits = bits_for(span);
  const unsigned width = Split8::low_width(span_bits);
  if (width > kMaxLaneBits) [[unlikely]] {
    return find_part<Stride>(Portable{}, bytes, span, target);
  }
  const Unpacking& unpacking = kUnpackings[width];
  const __m256i packed = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(bytes + second_load(width)),
                                             reinterpret_cast<const __m128i*>(bytes));
  const __m256i shifted =
      _mm256_srlv_epi32(_mm256_shuffle_epi8(packed, load_lanes(&unpacking.shuffle)), load_lanes(&unpacking.shift));
  const auto& code = Split8::kTops[low_bits(bytes[0], Split8::code_width(span_bits))];
  const __m256i tops = _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&code)));
  const __m256i cuts = _mm256_or_si256(_mm256_sllv_epi32(tops, load_lanes(&unpacking.width)),
                                       _mm256_and_si256(shifted, load_lanes(&unpacking.mask)));

  // Lane 7 of `cuts` is 0: it becomes the first start, and its stride is too long for it to be counted.
  constexpr int kStep = Stride;
  const __m256i strides =
      _mm256_setr_epi32(kStep, 2 * kStep, 3 * kStep, 4 * kStep, 5 * kStep, 6 * kStep, 7 * kStep, INT32_MAX);
  const __m256i below =
      _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(target)), _mm256_add_epi32(cuts, strides));
  const auto index = static_cast<u64>(std::popcount(static_cast<u32>(_mm256_movemask_ps(_mm256_castsi256_ps(below)))));
  const __m256i starts = _mm256_permutevar8x32_epi32(cuts, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));

  alignas(32) std::array<u32, 9> bounds;
  _mm256_store_si256(reinterpret_cast<__m256i*>(&bounds), starts);
  bounds[8] = static_cast<u32>(span);
  return {index, bounds[index], bounds[index + 1] - bounds[index],
          Split8::size_in_bits(span_bits) + sum_leaf_bits(_mm256_sub_epi32(cuts, starts), below)};
}
#endif

}  // namespace cnlm
