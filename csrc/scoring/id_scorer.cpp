#include "scoring/id_scorer.hpp"

namespace cnlm {

void IdScorer::score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const {
  encode(sentences, ends.begin, work);
  score_encoded(sentences.size(), ends, detail, scores, work);
}

void IdScorer::score(std::span<const std::vector<Word>> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const {
  auto& space = work.get<TokenSpace>();
  encode_each(sentences, ends.begin, space, [&](const std::vector<Word>& words) {
    space.tokens.insert(space.tokens.end(), words.begin(), words.end());
  });
  score_encoded(sentences.size(), ends, detail, scores, work);
}

void IdScorer::score_encoded(size_t sentences, Ends ends, Detail detail, Scores& scores, Workspace& work) const {
  predict_tokens(work, detail == Detail::kTokens);
  auto& space = work.get<TokenSpace>();
  const double* const probabilities = space.probabilities.data();
  const Word* const words = space.tokens.data();
  for (size_t sentence = 0, start = 0; sentence < sentences; start = space.sentence_ends[sentence++]) {
    const size_t begin = start + (ends.begin ? 1 : 0);
    const size_t end = space.sentence_ends[sentence] - (ends.end ? 0 : 1);
    SentenceScore& score = scores.sentences.emplace_back();
    Log10Sum sum;
    for (size_t i = begin; i < end; ++i) sum.add(probabilities[i]);
    score.log10 = sum.value();
    score.tokens = end - begin;
    for (size_t i = begin; detail >= Detail::kCounts && i < end; ++i) {
      if (detail == Detail::kTokens)
        scores.tokens.push_back({quick_log10(probabilities[i]), words[i], space.lengths[i]});
      if (words[i] != kUnknown) continue;
      ++score.unknown;
      score.unknown_log10 += quick_log10(probabilities[i]);
    }
  }
}

void IdScorer::probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                             Workspace& work) const {
  encode(sentences, ends.begin, work);
  predict_tokens(work, true);
  auto& space = work.get<TokenSpace>();
  out.tokens.resize(space.tokens.size() - sentences.size() * ((ends.begin ? 1 : 0) + (ends.end ? 0 : 1)));
  out.sentence_ends.clear();
  TokenProbability* next = out.tokens.data();
  for (size_t sentence = 0, start = 0; sentence < sentences.size(); start = space.sentence_ends[sentence++]) {
    const size_t end = space.sentence_ends[sentence] - (ends.end ? 0 : 1);
    for (size_t i = start + (ends.begin ? 1 : 0); i < end; ++i)
      *next++ = {space.tokens[i], space.lengths[i], space.probabilities[i]};
    out.sentence_ends.push_back(static_cast<size_t>(next - out.tokens.data()));
  }
}

double IdScorer::probability_of_last(std::span<const Word> ngram, Workspace& work) const {
  if (ngram.back() == kBegin) return 0;
  work.get<TokenSpace>().tokens.assign(ngram.begin(), ngram.end());
  return predict_last(work);
}

TokenScore IdScorer::advance(const State& before, std::string_view word, Detail /*detail*/, State& after,
                             Workspace& work) const {
  const Word id = find(word);
  const Prediction prediction = step(before, id, after, work);
  return {quick_log10(prediction.probability), id, prediction.length};
}

}  // namespace cnlm
