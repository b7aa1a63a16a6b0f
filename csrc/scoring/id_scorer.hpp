// A Scorer from the probabilities of word ids, which is what each layout provides.
#pragma once

#include <algorithm>

#include "scoring/logarithms.hpp"
#include "scoring/scorer.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// What a scorer returns for a method's probability. `begin_scale` is 1 over that of <s> with no context.
inline double bounded(double probability, Word word, double begin_scale) {
  return std::max(kLeastProbability, std::min(1.0, probability * (word == kBegin ? begin_scale : 1)));
}

struct Prediction {
  double probability;
  u32 length;  // As in TokenScore.
};

// The part of a Workspace through which an IdScorer's steps pass their results.
struct TokenSpace {
  std::vector<Word> tokens;             // Of all the sentences, end to end.
  ReusableArray<size_t> sentence_ends;  // For each sentence, the place in `tokens` after its last.
  ReusableArray<double> probabilities;  // For each token.
  ReusableArray<u8> lengths;            // For each token, as in TokenScore.
};

// A <s> where a word should be scores as in lmplz's models: the backoff weights alone.
class IdScorer : public Scorer {
 public:
  // kUnknown if the word is absent.
  virtual Word find(std::string_view spelling) const = 0;
  // Sets the TokenSpace's `tokens` and `sentence_ends`. Each sentence gets a </s>, and with `begin` a <s>.
  virtual void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const = 0;
  // Predicts each of its `tokens` after those before it, into its `probabilities` and perhaps its `lengths`.
  // Nothing is context across a </s>.
  virtual void predict_tokens(Workspace& work, bool with_lengths) const = 0;
  // Returns the probability of the last of its `tokens`, after those before it.
  virtual double predict_last(Workspace& work) const = 0;
  // Does what `advance` does, for a word's id.
  virtual Prediction step(const State& before, Word word, State& after, Workspace& work) const = 0;

  bool knows(std::string_view word) const final { return find(word) != kUnknown; }
  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const final;
  void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                     Workspace& work) const final;
  // The same for sentences that are already ids.
  void score(std::span<const std::vector<Word>> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const;
  TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                     Workspace& work) const final;

 protected:
  // Does what `encode` does, given a function that appends one sentence's words to `space.tokens`.
  template <class Sentence, class Append>
  static void encode_each(std::span<const Sentence> sentences, bool begin, TokenSpace& space, Append append) {
    space.tokens.clear();
    size_t* end = space.sentence_ends.with_room(sentences.size());
    for (const Sentence& sentence : sentences) {
      if (begin) space.tokens.push_back(kBegin);
      append(sentence);
      space.tokens.push_back(kEnd);
      *end++ = space.tokens.size();
    }
  }

 private:
  void score_encoded(size_t sentences, Ends ends, Detail detail, Scores& scores, Workspace& work) const;
};

}  // namespace cnlm
