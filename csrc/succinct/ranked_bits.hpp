// Provides a bit vector that counts the ones before any position, from one 64-bit word and one entry of a small array.
// Kernels read it with ranked_bits.inl. Only files of format versions 1 and 2 have one.
#pragma once

#include "succinct/packed_ints.hpp"

namespace cnlm {

// A read-only bit vector in a model file. Each 64-bit word holds 55 bits of the vector in its low bits. Its top 9 bits
// count the ones in the earlier words of its group.
struct RankedBits {
  static constexpr u32 kWordBits = 55;   // The bits of the vector in each word.
  static constexpr u32 kGroupWords = 8;  // The words in a group, few enough that 9 bits can count their ones.

  // Opens the vector at the reader's position. The reader's image must outlive the RankedBits.
  explicit RankedBits(Reader& in) : words(in.array<u64>()), groups(in) {}

  Array<u64> words;
  PackedInts groups;  // For each group of words, the number of ones before it.
};

}  // namespace cnlm
