// Provides a bit vector that counts the ones before any position, from one 64-bit word and one entry of a small array.
// Kernels read it with ranked_bits.inl.
#pragma once

#include <vector>

#include "succinct/packed_ints.hpp"

namespace cnlm {

// A read-only bit vector in a model file. Each 64-bit word holds 55 bits of the vector in its low bits. Its top 9 bits
// count the ones in the earlier words of its group.
struct RankedBits {
  static constexpr u32 kWordBits = 55;   // The bits of the vector in each word.
  static constexpr u32 kGroupWords = 8;  // The words in a group, few enough that 9 bits can count their ones.

  // Makes a RankedBits from the positions of its ones.
  class Builder {
   public:
    // Sets the bit at `position`, which must be above every position set before.
    void set(u64 position) {
      grow_to(position + 1);
      words_[position / kWordBits] |= u64{1} << position % kWordBits;
      ++ones_;
    }
    // Writes the vector, filled up with zeros to `size` bits.
    void write(Writer& out, u64 size) && {
      grow_to(size);
      out.array(std::move(words_));
      PackedInts::write(out, groups_);
    }

   private:
    // Appends empty words, with their counts, until the vector has at least `size` bits.
    void grow_to(u64 size) {
      while (words_.size() * kWordBits < size) {
        if (words_.size() % kGroupWords == 0) groups_.push_back(ones_);
        words_.push_back((ones_ - groups_.back()) << kWordBits);
      }
    }

    Buffer<u64> words_;
    std::vector<u64> groups_;
    u64 ones_ = 0;
  };

  // Opens what a Builder wrote. The reader's image must outlive the RankedBits.
  explicit RankedBits(Reader& in) : words(in.array<u64>()), groups(in) {}

  Array<u64> words;
  PackedInts groups;  // For each group of words, the number of ones before it.
};

}  // namespace cnlm
