// A vocabulary that grows while text is read.
#pragma once

#include <limits>
#include <string_view>
#include <vector>

#include "index/word.hpp"
#include "util/buffer.hpp"

namespace cnlm {

class WordTable {
 public:
  static constexpr Word kAbsent = std::numeric_limits<Word>::max();

  // Starts with the special words.
  WordTable();

  // Safe from several threads while none inserts.
  Word find(std::string_view spelling) const;
  Word insert(std::string_view spelling);

  std::string_view operator[](Word word) const {
    return {letters_.data() + starts_[word], starts_[word + 1] - starts_[word]};
  }
  Word size() const { return static_cast<Word>(starts_.size() - 1); }

 private:
  struct Slot {
    u32 tag;  // 0 if the slot is free.
    Word word;
  };

  size_t slot_of(std::string_view spelling, u32 tag) const;
  void grow();

  Buffer<char> letters_;
  Buffer<u64> starts_;
  Buffer<Slot> slots_;
};

}  // namespace cnlm
