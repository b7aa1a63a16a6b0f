// Collects training text as word ids.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "index/text.hpp"
#include "index/word_table.hpp"
#include "util/runner.hpp"

namespace cnlm {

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
  // How often each word occurs. Both <s> and </s> occur once a sentence.
  std::vector<u32> count_words() const;

  struct Ranked {
    Text text;
    std::vector<u32> counts;
    std::vector<std::string_view> spellings;  // They point into the corpus.
  };
  // Gives up the text, renumbered so that commoner words have lower ids.
  Ranked take_ranked(const Runner& runner);

 private:
  WordTable words_;
  Text text_;
  u64 sentences_ = 0;
};

}  // namespace cnlm
