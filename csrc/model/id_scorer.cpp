#include "model/id_scorer.hpp"

#include <cmath>
#include <numbers>

namespace cnlm {
namespace {

// std::log10 takes twice as long.
double quick_log10(double value) { return std::log(value) * std::numbers::log10e; }

// Takes a logarithm only when the product nears underflow.
double sum_log10(std::span<const double> probabilities) {
  double sum = 0;
  double product = 1;
  for (const double probability : probabilities) {
    product *= probability;
    if (product < 1e-200) [[unlikely]] {
      sum += quick_log10(std::exchange(product, 1));
    }
  }
  return sum + quick_log10(product);
}

}  // namespace

void IdScorer::score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const {
  encode(sentences, ends.begin, work);
  score_encoded(sentences.size(), ends, detail, scores, work);
}

void IdScorer::score(std::span<const std::vector<Word>> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const {
  encode_each(sentences, ends.begin, work, [&](const std::vector<Word>& words) {
    work.tokens.insert(work.tokens.end(), words.begin(), words.end());
  });
  score_encoded(sentences.size(), ends, detail, scores, work);
}

void IdScorer::score_encoded(size_t sentences, Ends ends, Detail detail, Scores& scores, Workspace& work) const {
  predict_tokens(work, detail == Detail::kTokens);
  const double* const probabilities = work.probabilities.data();
  const Word* const words = work.tokens.data();
  for (size_t sentence = 0, start = 0; sentence < sentences; start = work.sentence_ends[sentence++]) {
    const size_t begin = start + (ends.begin ? 1 : 0);
    const size_t end = work.sentence_ends[sentence] - (ends.end ? 0 : 1);
    SentenceScore& score = scores.sentences.emplace_back();
    score.log10 = sum_log10({probabilities + begin, probabilities + end});
    score.tokens = end - begin;
    for (size_t i = begin; detail >= Detail::kCounts && i < end; ++i) {
      if (detail == Detail::kTokens)
        scores.tokens.push_back({quick_log10(probabilities[i]), words[i], work.lengths[i]});
      if (words[i] != kUnknown) continue;
      ++score.unknown;
      score.unknown_log10 += quick_log10(probabilities[i]);
    }
  }
}

TokenScore IdScorer::advance(const State& before, std::string_view word, Detail /*detail*/, State& after,
                             Workspace& work) const {
  const Word id = find(word);
  const Prediction prediction = step(before, id, after, work);
  return {quick_log10(prediction.probability), id, prediction.length};
}

}  // namespace cnlm
