#include "scoring/scorer.hpp"

#include <algorithm>

#include "scoring/logarithms.hpp"

namespace cnlm {

TokenProbability TokenProbability::of(const TokenScore& token) {
  return {token.word, token.length, std::clamp(std::exp(token.log10 * std::numbers::ln10), kLeastProbability, 1.0)};
}

TokenScore TokenProbability::score() const { return {quick_log10(probability), word, length}; }

SentenceScore sum_of_tokens(std::span<const TokenProbability> tokens, Detail detail) {
  Log10Sum all;
  for (const TokenProbability& token : tokens) all.add(token.probability);
  SentenceScore sum{all.value(), tokens.size(), 0, 0};
  if (detail == Detail::kLog10) return sum;
  for (const TokenProbability& token : tokens) {
    if (token.word != kUnknown) continue;
    ++sum.unknown;
    sum.unknown_log10 += quick_log10(token.probability);
  }
  return sum;
}

void add_scores(std::span<const TokenProbability> tokens, Detail detail, Scores& scores) {
  scores.sentences.push_back(sum_of_tokens(tokens, detail));
  for (size_t i = 0; detail == Detail::kTokens && i < tokens.size(); ++i) scores.tokens.push_back(tokens[i].score());
}

void Scorer::score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                   Workspace& work) const {
  for (const std::string_view sentence : sentences) {
    std::vector<std::string_view> words;
    for_each_token(sentence, [&](std::string_view word) { words.push_back(word); });
    add_scores(score_words(*this, words, ends, work), detail, scores);
  }
}

std::vector<TokenProbability> score_words(const Scorer& scorer, std::span<const std::string_view> words, Ends ends,
                                          Workspace& work) {
  std::vector<TokenProbability> tokens;
  State state = ends.begin ? scorer.sentence_start() : State();
  const auto advance = [&](std::string_view word) {
    tokens.push_back(TokenProbability::of(scorer.advance(state, word, Detail::kTokens, state, work)));
  };
  std::ranges::for_each(words, advance);
  if (ends.end) advance(kSpecialWords[kEnd]);
  return tokens;
}

void Scorer::probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                           Workspace& work) const {
  Scores& scores = work.get<Scores>();
  scores.sentences.clear();
  scores.tokens.clear();
  score(sentences, ends, Detail::kTokens, scores, work);
  out.tokens.resize(scores.tokens.size());
  std::ranges::transform(scores.tokens, out.tokens.begin(), TokenProbability::of);
  out.sentence_ends.clear();
  for (size_t end = 0; const SentenceScore& sentence : scores.sentences)
    out.sentence_ends.push_back(end += sentence.tokens);
}

}  // namespace cnlm
