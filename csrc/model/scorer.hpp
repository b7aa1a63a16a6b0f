// A model that scores: all that the bindings know of one. A call covers a word or many sentences, so no hot
// loop has a virtual call in it.
#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// All that a model knows of a history. The default is the empty context. Each scorer uses the fields it needs.
struct State {
  // Two states of one model are equal if these are.
  Suffixes suffixes;
  std::vector<Word> recent;
  std::vector<State> parts;  // Of a mixture.

  // These follow from those.
  u32 matched = 0;              // How many of `recent` occur together in the text.
  std::vector<u32> contexts;    // The ids of the repeats that `recent` ends in.
  u32 position = 0;             // Where `recent` ends in the text, if it occurs once.
  std::vector<float> backoffs;  // The log10 weights of the n-grams that `recent` ends in, shortest first.
};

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

// The search for an n-gram in a backoff model, which grows leftwards from its last word.
struct NgramSearch {
  u64 key;    // In a hash table its hash, and in a trie its oldest word.
  u64 place;  // The entry to look at next.
  // In a trie, the entries that are left and the bounds of their words; once it is found, its longer n-grams.
  u64 begin;
  u64 end;
  u32 least;
  u32 most;
  size_t token;
};

// Working space, which one thread at a time may use with any scorer.
struct Workspace {
  std::vector<Word> tokens;
  Scratch<size_t> sentence_ends;
  Scratch<double> probabilities;
  Scratch<u8> lengths;

  Walker walker;
  Scratch<char> letters;
  Scratch<u64> hashes;
  Scratch<u64> entries;
  Scratch<double> log10s;
  Scratch<u8> context_lengths;
  Scratch<u8> is_followed;
  Scratch<NgramSearch> searches;
  Scratch<NgramSearch*> unsettled;
  Scores scores;
  Probabilities of_part;
  Probabilities mixed;
};

// It never changes, so threads may share it.
class Scorer {
 public:
  Scorer() = default;
  Scorer(const Scorer&) = delete;
  Scorer& operator=(const Scorer&) = delete;
  virtual ~Scorer() = default;

  virtual bool knows(std::string_view word) const = 0;
  // Appends to `scores`. Tokens are parted by ASCII white space, as in KenLM.
  virtual void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                     Workspace& work) const = 0;
  // Sets `out` to the same.
  virtual void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                             Workspace& work) const;

  virtual const State& sentence_start() const = 0;
  // `after` may be `before`.
  virtual TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                             Workspace& work) const = 0;

  virtual Batching batching() const { return {}; }
};

}  // namespace cnlm
