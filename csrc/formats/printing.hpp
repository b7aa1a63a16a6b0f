// Formats the output of `cnlm query` and `cnlm score`. Doing so in Python takes longer than the scoring does.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "words/word.hpp"

namespace cnlm {

// The scores of some sentences' tokens, end to end, as an array for each field.
struct TokenColumns {
  std::span<const double> log10s;
  std::span<const u8> lengths;
  std::span<const Word> words;
  std::span<const u64> sizes;  // The number of tokens in each sentence.
};

// Returns what KenLM's query prints for these sentences: each word with its id, n-gram length and score, and each
// sentence's total. Throws std::invalid_argument if the scores are not of these sentences.
std::string query_text(std::span<const std::string_view> sentences, const TokenColumns& scores, bool show_words,
                       bool show_totals);

// Returns, for each sentence, its log10 probability, its numbers of tokens and of unknown words, and its perplexity. A
// label goes before each of those four, and the last label after them. With `as_json`, infinity is written as the
// largest double and NaN as null.
std::string totals_text(std::span<const double> log10s, std::span<const u64> tokens, std::span<const u64> unknown,
                        const std::array<std::string, 5>& labels, bool as_json);

}  // namespace cnlm
