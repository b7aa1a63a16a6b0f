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
    void push_back(bool bit) {
      if (filled_ == kWordBits) {
        if (words_.size() % kGroupWords == 0) groups_.push_back(ones_);
        words_.push_back(u64{ones_ - groups_.back()} << kWordBits);
        filled_ = 0;
      }
      words_.back() |= u64{bit} << filled_++;
      ones_ += u32{bit};
    }
    void write(Writer& out) const {
      out.array(words_);
      PackedInts::write(out, groups_);
    }

   private:
    std::vector<u64> words_;
    std::vector<u32> groups_;
    u32 filled_ = kWordBits;
    u32 ones_ = 0;
  };

  explicit RankedBits(Reader& in) : words(in.array<u64>()), groups(in) {}

  Array<u64> words;
  PackedInts groups;
};

}  // namespace cnlm
