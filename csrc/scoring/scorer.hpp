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

// How much a caller wants to know. Each includes those before it.
enum class Detail : u8 { kLog10, kCounts, kTokens };

struct TokenScore {
  double log10;
  Word word;   // kUnknown if it is that.
  u32 length;  // Of the longest n-gram that ends in the word and is known, and at least 1.
};

struct SentenceScore {
  double log10;
  u64 tokens;
  u64 unknown;
  double unknown_log10;
};

struct Scores {
  std::vector<SentenceScore> sentences;
  std::vector<TokenScore> tokens;  // End to end.
};

// For what mixes a model with something else, and would only have to undo the logarithms.
struct TokenProbability {
  Word word;
  u32 length;
  double probability;

  static TokenProbability of(const TokenScore& token);
  TokenScore score() const;
};

struct Probabilities {
  std::vector<TokenProbability> tokens;
  std::vector<size_t> sentence_ends;
};

SentenceScore sum_of_tokens(std::span<const TokenProbability> tokens, Detail detail);
// Appends one sentence.
void add_scores(std::span<const TokenProbability> tokens, Detail detail, Scores& scores);

// How a batch is best cut up.
struct Batching {
  size_t sentences_a_task = 128;
  // Enough to overlap their cache misses, and few enough that the work stays in the cache.
  size_t tokens_a_call = 96;
};

// It never changes, so threads may share it.
class Scorer {
 public:
  Scorer() = default;
  Scorer(const Scorer&) = delete;
  Scorer& operator=(const Scorer&) = delete;
  virtual ~Scorer() = default;

  // Whether the word is in the vocabulary, which the unknown word is not.
  virtual bool knows(std::string_view word) const = 0;
  // Scores sentences whose tokens are parted by ASCII white space, as in KenLM. It appends one result for each to
  // `scores.sentences`, and with Detail::kTokens one for each token to `scores.tokens`.
  virtual void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const = 0;
  // Gives the same for each token as a probability rather than a logarithm. It replaces what `out` held.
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

}  // namespace cnlm
