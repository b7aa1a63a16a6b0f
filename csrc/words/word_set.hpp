// Provides a vocabulary that grows while text is read.
#pragma once

#include <limits>
#include <string_view>
#include <vector>

#include "util/buffer.hpp"
#include "words/word.hpp"

namespace cnlm {

// A map in memory between spellings and word ids, which are given out in order of insertion. Several threads may read
// it at once, while none inserts.
class WordSet {
 public:
  static constexpr Word kAbsent = std::numeric_limits<Word>::max();  // What `find` gives for a word not in the set.
  static constexpr size_t kWordsAtOnce = 128;                        // The most words in one batch for `find`.

  // Starts with <unk>, <s> and </s>, at their usual ids.
  WordSet();

  // Returns the id of the word with this spelling, or kAbsent.
  Word find(std::string_view spelling) const;
  // Sets `words[i]` to the id of `spellings[i]`, or to kAbsent, for up to kWordsAtOnce spellings. This is faster than
  // finding them singly, because their cache misses overlap.
  void find(std::span<const std::string_view> spellings, Word* words) const;
  // Returns the id of the word with this spelling, and adds the word if it is new. Throws std::invalid_argument if a
  // new word would pass kMaxWordBytes or kMaxWords.
  Word insert(std::string_view spelling);

  // Returns the spelling of `word`. The view lasts until the next `insert`.
  std::string_view operator[](Word word) const {
    return {bytes_.data() + starts_[word], starts_[word + 1] - starts_[word]};
  }
  // Returns the total size of all the spellings.
  u64 word_bytes() const { return bytes_.size(); }
  // Frees the hash table. Spellings can still be read by id, but `find` and `insert` must not be called afterwards.
  void forget_slots() { slots_ = {}; }
  Word size() const { return static_cast<Word>(starts_.size() - 1); }

 private:
  struct Slot {
    u32 tag;  // The high bits of the spelling's hash, or 0 if the slot is free.
    Word word;
  };

  // Returns the index of the slot that holds the word, or else of the free slot where the word belongs.
  size_t slot_of(std::string_view spelling, u32 tag) const;
  // Doubles the number of slots, and moves every word to its new slot.
  void grow();

  Buffer<char> bytes_;  // The spellings, end to end in order of id.
  Buffer<u64> starts_;  // Where each spelling starts in `bytes_`, and then where the last ends.
  Buffer<Slot> slots_;  // A hash table with linear probing, at most half full.
};

}  // namespace cnlm
