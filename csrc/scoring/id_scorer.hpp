// A Scorer from the probabilities of word ids, which is what each layout provides.
#pragma once

#include <algorithm>

#include "scoring/logarithms.hpp"
#include "scoring/scorer.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// Returns a method's probability of a word, brought within [kLeastProbability, 1]. That of <s> is first multiplied by
// `begin_scale`, which is 1 over the probability of <s> with no context, so that only the backoff weights are left.
inline double bounded(double probability, Word word, double begin_scale) {
  return std::max(kLeastProbability, std::min(1.0, probability * (word == kBegin ? begin_scale : 1)));
}

// A word's probability, and the length of the longest known n-gram that ends in it.
struct Prediction {
  double probability;
  u32 length;
};

// The part of a Workspace through which an IdScorer's steps pass their results.
struct TokenSpace {
  std::vector<Word> tokens;             // The word ids of all the sentences, end to end.
  ReusableArray<size_t> sentence_ends;  // For each sentence, the place in `tokens` after its last.
  ReusableArray<double> probabilities;  // The probability of each token.
  ReusableArray<u8> lengths;            // For each token, the length of the longest known n-gram that ends in it.
};

// A Scorer that turns text into word ids, and leaves their prediction to a subclass. A <s> in the middle of a sentence
// scores as in lmplz's models: the backoff weights alone.
class IdScorer : public Scorer {
 public:
  // Returns a word's id, or kUnknown if the model lacks it.
  virtual Word find(std::string_view spelling) const = 0;
  // Sets the TokenSpace's `tokens` and `sentence_ends`. Each sentence gets a </s>, and with `begin` a <s>.
  virtual void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const = 0;
  // Predicts each of the TokenSpace's `tokens` after those before it, and sets its `probabilities`, and if asked its
  // `lengths`. Nothing is context across a </s>.
  virtual void predict_tokens(Workspace& work, bool with_lengths) const = 0;
  // Returns the probability of the last of the TokenSpace's `tokens`, after those before it.
  virtual double predict_last(Workspace& work) const = 0;
  // Predicts a word, given by id, after the state `before`, and sets `after` to the state that includes it.
  virtual Prediction step(const State& before, Word word, State& after, Workspace& work) const = 0;

  bool knows(std::string_view word) const final { return find(word) != kUnknown; }
  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const final;
  void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                     Workspace& work) const final;
  // Scores sentences that are given as word ids, without <s> or </s>, and appends the results to `scores`.
  void score(std::span<const std::vector<Word>> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const;
  // Returns the probability of an n-gram's last word after the others, or 0 if that word is <s>.
  double probability_of_last(std::span<const Word> ngram, Workspace& work) const;
  TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                     Workspace& work) const final;

 protected:
  // Sets `space.tokens` and `space.sentence_ends` for `encode`, given a function that appends one sentence's ids to the
  // former.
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
