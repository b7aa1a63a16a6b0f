// A bit vector that counts the ones before any position, from one word and one small table.
#pragma once

#include <vector>

#include "store/sections.hpp"
#include "succinct/bits.hpp"

namespace cnlm {

// A word holds 55 bits of the vector, under a 9-bit count of the ones since its group began.
class RankedBits {
  static constexpr u32 kWordBits = 55;
  static constexpr u32 kGroupWords = 8;

 public:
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
      out.array(groups_);
    }

   private:
    std::vector<u64> words_;
    std::vector<u32> groups_;
    u32 filled_ = kWordBits;
    u32 ones_ = 0;
  };

  struct Entry {
    u32 ones_before;
    bool set;
  };

  explicit RankedBits(Reader& in) : words_(in.array<u64>()), groups_(in.array<u32>()) {}

  Entry operator[](u32 position) const {
    const u32 index = position / kWordBits;
    const u32 bit = position % kWordBits;
    const u64 word = words_[index];
    const u32 before = groups_[index / kGroupWords] + static_cast<u32>(word >> kWordBits);
    return {before + static_cast<u32>(std::popcount(low_bits(word, bit))), ((word >> bit) & 1) != 0};
  }
  void prefetch(u32 position) const {
    words_.prefetch(position / kWordBits);
    groups_.prefetch(position / kWordBits / kGroupWords);
  }

 private:
  Array<u64> words_;
  Array<u32> groups_;
};

}  // namespace cnlm
