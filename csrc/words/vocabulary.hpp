// A model's words, and the hash table that finds their ids.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "succinct/packed_ints.hpp"
#include "words/word.hpp"

namespace cnlm {

class Vocabulary {
 public:
  // Words with low ids are found fastest.
  static void write(Writer& out, std::span<const std::string_view> spellings) {
    write(out, static_cast<Word>(spellings.size()), [&](Word word) { return spellings[word]; });
  }
  static void write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling);

  explicit Vocabulary(Reader& in);

  // kUnknown if the word is absent.
  Word find(std::string_view spelling) const;
  // Appends the id of each token of a text.
  void encode(std::string_view text, std::vector<Word>& words) const;

  std::string_view operator[](Word word) const;
  Word size() const { return static_cast<Word>(starts_.size() - 1); }

 private:
  Array<char> bytes_;
  PackedInts starts_;
  PackedInts slots_;  // Linear probing; 0 marks a free slot, so the unknown word is found by not being found.
};

}  // namespace cnlm
