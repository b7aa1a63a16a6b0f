// A vocabulary that grows while text is read.
#pragma once

#include <limits>
#include <string_view>
#include <vector>

#include "util/buffer.hpp"
#include "words/word.hpp"

namespace cnlm {

class WordSet {
 public:
  static constexpr Word kAbsent = std::numeric_limits<Word>::max();
  static constexpr size_t kWordsAtOnce = 128;

  // Starts with the special words.
  WordSet();

  // Safe from several threads while none inserts.
  Word find(std::string_view spelling) const;
  // The same for up to kWordsAtOnce, whose cache misses overlap.
  void find(std::span<const std::string_view> spellings, Word* words) const;
  Word insert(std::string_view spelling);

  std::string_view operator[](Word word) const {
    return {bytes_.data() + starts_[word], starts_[word + 1] - starts_[word]};
  }
  u64 word_bytes() const { return bytes_.size(); }
  // Frees memory. Nothing can be found or inserted afterwards.
  void forget_slots() { slots_ = {}; }
  Word size() const { return static_cast<Word>(starts_.size() - 1); }

 private:
  struct Slot {
    u32 tag;  // 0 if the slot is free.
    Word word;
  };

  size_t slot_of(std::string_view spelling, u32 tag) const;
  void grow();

  Buffer<char> bytes_;
  Buffer<u64> starts_;
  Buffer<Slot> slots_;
};

}  // namespace cnlm
