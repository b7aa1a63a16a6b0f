// Scores whitespace-separated sentences, as KenLM does.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "model/model.hpp"

namespace cnlm {

// Whether a sentence is conditioned on <s>, and whether its </s> is scored.
struct Ends {
  bool begin = true;
  bool end = true;
};

double score_sentence(const Model& model, std::string_view sentence, Ends ends, Workspace& work);

void score_sentences(const Model& model, std::span<const std::string_view> sentences, Ends ends,
                     std::span<double> log10s, const Runner& runner);

// The scored tokens of many sentences, end to end.
struct TokenScores {
  std::vector<double> log10s;
  std::vector<u8> lengths;
  std::vector<Word> words;
  std::vector<u64> sentence_sizes;
};

TokenScores score_tokens(const Model& model, std::span<const std::string_view> sentences, Ends ends,
                         const Runner& runner);

// Sentences that are already word ids, without <s> and </s>.
TokenScores score_tokens(const Model& model, std::span<const std::vector<Word>> sentences, const Runner& runner);

}  // namespace cnlm
