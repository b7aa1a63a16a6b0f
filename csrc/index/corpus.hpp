// Collects training text as word ids.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "index/text.hpp"
#include "index/word_table.hpp"
#include "store/sections.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Text in which commoner words have lower ids.
struct RankedText {
  Text text;
  std::vector<u32> counts;
};

// A literal <s> or </s> ends the sentence so far, so text that has them reads as text that has none.
class Corpus {
 public:
  Corpus() { text_.push_back(kEnd); }

  // A sentence a line. The last line needs no line end.
  void add_lines(std::string_view lines, bool keep_blank, const Runner& runner);
  void add(Word word);
  void end_sentence(bool keep_empty);

  // Makes these the vocabulary: other words become unknown, and those that do not occur are kept.
  void close_vocabulary(std::span<const std::string_view> spellings);

  WordTable& words() { return words_; }
  const WordTable& words() const { return words_; }
  const Text& text() const { return text_; }
  u64 sentences() const { return sentences_; }

  // Gives up everything: the vocabulary to its section of a model file, and the text.
  RankedText take(Writer& vocabulary, const Runner& runner);

 private:
  WordTable words_;
  Text text_;
  u64 sentences_ = 0;
};

}  // namespace cnlm
