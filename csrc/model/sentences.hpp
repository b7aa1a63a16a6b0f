// Scores whitespace-separated sentences, as KenLM does.
#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <string_view>
#include <vector>

#include "model/scorer.hpp"

namespace cnlm {

// Whether a sentence is conditioned on <s>, and whether its </s> is scored.
struct Ends {
  bool begin = true;
  bool end = true;
};

// std::log10 takes twice as long.
inline double quick_log10(double value) { return std::log(value) * std::numbers::log10e; }

// Positions in a Workspace.
struct Scored {
  size_t begin;
  size_t end;
};

// Leaves each token's results in the workspace.
Scored predict_sentence(const Scorer& model, std::string_view sentence, Ends ends, bool with_lengths, Workspace& work);
double score_sentence(const Scorer& model, std::string_view sentence, Ends ends, Workspace& work);

// An entry for each sentence.
struct SentenceScores {
  std::vector<double> log10s;
  std::vector<u64> tokens;
  std::vector<u64> unknown;
  std::vector<double> unknown_log10s;  // The part of `log10s` that is from those.
};

SentenceScores score_sentences(const Scorer& model, std::span<const std::string_view> sentences, Ends ends,
                               const Runner& runner);

// The scored tokens of many sentences, end to end.
struct TokenScores {
  std::vector<double> log10s;
  std::vector<u8> lengths;
  std::vector<Word> words;
  std::vector<u64> sentence_sizes;
};

TokenScores score_tokens(const Scorer& model, std::span<const std::string_view> sentences, Ends ends,
                         const Runner& runner);

// Sentences that are already word ids, without <s> and </s>.
TokenScores score_tokens(const Scorer& model, std::span<const std::vector<Word>> sentences, const Runner& runner);

}  // namespace cnlm
