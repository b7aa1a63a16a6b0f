// A bit vector that counts the ones before any position, from one word and one small table.
#pragma once

#include <vector>

#include "succinct/packed_ints.hpp"

namespace cnlm {

// A word holds 55 bits of the vector, under a 9-bit count of the ones since its group began.
struct RankedBits {
  static constexpr u32 kWordBits = 55;
  static constexpr u32 kGroupWords = 8;

  class Builder {
   public:
    // Positions must rise.
    void set(u64 position) {
      grow_to(position + 1);
      words_[position / kWordBits] |= u64{1} << position % kWordBits;
      ++ones_;
    }
    void write(Writer& out, u64 size) && {
      grow_to(size);
      out.array(std::move(words_));
      PackedInts::write(out, groups_);
    }

   private:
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

  explicit RankedBits(Reader& in) : words(in.array<u64>()), groups(in) {}

  Array<u64> words;
  PackedInts groups;
};

}  // namespace cnlm
