// The interface of every model that scores text, which is all that the bindings know of one. A call covers a word or
// many sentences, so no hot loop has a virtual call in it.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "scoring/state.hpp"
#include "scoring/workspace.hpp"
#include "words/word.hpp"

namespace cnlm {

// Whether a sentence is conditioned on <s>, and whether its </s> is scored.
struct Ends {
  bool begin = true;
  bool end = true;
};

// How much a caller wants to know: each sentence's score, also its unknown words' count and score, or also each
// token's.
enum class Detail : u8 { kLog10, kCounts, kTokens };

// The score of one token.
struct TokenScore {
  double log10;
  Word word;   // Its id, which is kUnknown if the model lacks the word.
  u32 length;  // The length of the longest known n-gram that ends in the token, and at least 1.
};

// The sums over a sentence's scored tokens, and over those of them that are unknown words.
struct SentenceScore {
  double log10;
  u64 tokens;
  u64 unknown;
  double unknown_log10;
};

// The results of scoring some sentences.
struct Scores {
  std::vector<SentenceScore> sentences;
  std::vector<TokenScore> tokens;  // The tokens of all the sentences, end to end.
};

// A TokenScore with a probability in place of its logarithm, for code that mixes a model with something else.
struct TokenProbability {
  Word word;
  u32 length;
  double probability;

  static TokenProbability of(const TokenScore& token);
  TokenScore score() const;
};

// The tokens of some sentences end to end, and for each sentence the place after its last token.
struct Probabilities {
  std::vector<TokenProbability> tokens;
  std::vector<size_t> sentence_ends;
};

// Returns the score of the sentence that has these tokens. With Detail::kLog10 it leaves the unknown words uncounted.
SentenceScore sum_of_tokens(std::span<const TokenProbability> tokens, Detail detail);
// Appends the sentence that has these tokens to `scores`, in as much detail as is asked for.
void add_scores(std::span<const TokenProbability> tokens, Detail detail, Scores& scores);

// How many sentences a thread should take at a time, and how many tokens it should pass in one call to `score`.
struct Batching {
  size_t sentences_a_task = 128;
  // This many tokens are enough to overlap their cache misses, and few enough that the work stays in the cache.
  size_t tokens_a_call = 96;
};

// Scores text under one model. A scorer never changes, so threads may share it, each with its own Workspace.
class Scorer {
 public:
  Scorer() = default;
  Scorer(const Scorer&) = delete;
  Scorer& operator=(const Scorer&) = delete;
  virtual ~Scorer() = default;

  // Returns whether the word is in the vocabulary, which the unknown word is not.
  virtual bool knows(std::string_view word) const = 0;
  // Scores sentences whose tokens are parted by ASCII white space, as in KenLM. It appends one result for each to
  // `scores.sentences`, and with Detail::kTokens one for each token to `scores.tokens`. The default goes through
  // `advance`.
  virtual void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const;
  // Scores sentences as `score` does, but sets `out` to the probability of each token rather than its logarithm.
  virtual void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                             Workspace& work) const;

  // Returns the state after <s>.
  virtual const State& sentence_start() const = 0;
  // Scores a word after `before`, which is empty or was written by this scorer, and sets `after` to the state that
  // includes the word. The two may be one object.
  virtual TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                             Workspace& work) const = 0;

  // Returns how `score_batch` should cut up its sentences for this scorer.
  virtual Batching batching() const { return {}; }
};

// Returns the probability of each token of one sentence. It goes a word at a time, so a word may contain white space.
std::vector<TokenProbability> score_words(const Scorer& scorer, std::span<const std::string_view> words, Ends ends,
                                          Workspace& work);

}  // namespace cnlm
