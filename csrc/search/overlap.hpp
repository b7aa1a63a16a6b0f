// Measures how much of a text is copied from the training text.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "index/index.hpp"

namespace cnlm {

// A stretch of a sentence that occurs in the training text, and does not if it is made longer at either end.
struct CopiedSpan {
  u64 line;      // The number of its line, from 0.
  u64 position;  // The number of words before it in its sentence.
  std::vector<Word> words;
};

// What some lines have in common with the training text. As in training, a blank line is no sentence, and a <s> or </s>
// within a line parts two sentences. Those marks count in no n-gram and no span.
struct Overlap {
  static constexpr u32 kLongestNgram = kMaxOrder - 1;  // Up to this length, `match_lengths` is exact.
  static constexpr size_t kMostSpans = 10;

  u64 lines = 0;
  u64 sentences = 0;
  u64 absent_tokens = 0;          // The number of tokens that the vocabulary lacks.
  std::vector<u64> copied_lines;  // The line of each sentence that the training text has whole, in order.
  // Entry n of the first is the number of tokens at which the longest n-gram has the length n. Entry n of the second is
  // the same for the n-grams that the training text has. Longer n-grams count as the longest.
  std::array<u64, kLongestNgram + 1> by_longest{};
  std::array<u64, kLongestNgram + 1> by_longest_copied{};
  std::vector<CopiedSpan> spans;  // The longest distinct spans, longest first and then in the order of the lines.

  // Measures further tokenised lines. A token that is spelt <unk> or `unknown_label` matches the text's unknown words.
  void add(const Index& index, std::span<const std::string_view> more, std::string_view unknown_label,
           const Runner& runner);
};

}  // namespace cnlm
