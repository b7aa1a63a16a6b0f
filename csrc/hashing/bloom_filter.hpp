// A set of 32-bit numbers that may wrongly claim to have one, and is small enough to stay in the cache.
#pragma once

#include "util/buffer.hpp"
#include "util/hash.hpp"

namespace cnlm {

// A Bloom filter that sets two bits within one word for each number. It errs on about 3% of the numbers that it lacks.
class BloomFilter {
 public:
  static constexpr u64 kBitsPerNumber = 12;

  // Makes an empty filter for about so many numbers.
  explicit BloomFilter(u64 numbers) : words_(numbers * kBitsPerNumber / 64 + 1) {}

  void add(u32 number) { words_[word_of(number)] |= bits_of(number); }
  // Returns true for every number that was added, and for a few others.
  bool may_have(u32 number) const { return (~words_[word_of(number)] & bits_of(number)) == 0; }

 private:
  size_t word_of(u32 number) const { return scale_hash(number * kGoldenRatio, words_.size()); }
  static u64 bits_of(u32 number) { return u64{1} << (number >> 2 & 63) | u64{1} << (number >> 20 & 63); }

  Buffer<u64> words_;
};

}  // namespace cnlm
