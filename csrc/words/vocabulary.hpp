// Stores a model's words, and the hash table that finds their ids.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "succinct/packed_ints.hpp"
#include "words/word.hpp"

namespace cnlm {

// A read-only map between spellings and word ids, in a model file. Reading a damaged file may throw FormatError.
class Vocabulary {
 public:
  // Writes the vocabulary in which word i is spelt `spellings[i]`. The spellings must be distinct, and begin with
  // kSpecialWords. Words with low ids are found fastest.
  static void write(Writer& out, std::span<const std::string_view> spellings) {
    write(out, static_cast<Word>(spellings.size()), [&](Word word) { return spellings[word]; });
  }
  // Writes a vocabulary of `words` words, under the same rules, where `spelling(id)` gives each word's spelling.
  static void write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling);

  // Opens what `write` wrote. The reader's image must outlive the Vocabulary.
  explicit Vocabulary(Reader& in);

  // Returns the id of the word with this spelling, or kUnknown if there is none.
  Word find(std::string_view spelling) const;
  // Splits `text` at ASCII white space, and appends each token's id, or kUnknown, to `words`. Adds no <s> or </s>.
  void encode(std::string_view text, std::vector<Word>& words) const;

  // Returns the spelling of `word`, which must be below `size()`. The view points into the image.
  std::string_view operator[](Word word) const;
  Word size() const { return static_cast<Word>(starts_.size() - 1); }

 private:
  Array<char> bytes_;  // The spellings, end to end in order of id.
  PackedInts starts_;  // Where each spelling starts in `bytes_`, and then where the last ends.
  // A hash table of ids, with linear probing. A free slot holds 0, which is kUnknown, so the search for an absent word
  // or for <unk> itself ends with the right id.
  PackedInts slots_;
};

}  // namespace cnlm
