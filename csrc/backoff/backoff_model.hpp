// A model that is a list of n-grams with backoff weights, as ARPA holds it. Scores and states are KenLM's.
#pragma once

#include <bit>
#include <string_view>
#include <vector>

#include "scoring/scorer.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// A weight of zero keeps one bit in its sign. An n-gram with this one can be forgotten: nothing longer begins
// with it.
inline constexpr float kDeadEnd = -0.0F;

struct NgramWeights {
  float log10;
  float backoff = kDeadEnd;

  bool is_context() const { return std::bit_cast<u32>(backoff) != std::bit_cast<u32>(kDeadEnd); }
};

// The search for an n-gram, which grows leftwards from its last word.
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

// Room that a store may use to list the searches that are still under way.
using SearchList = ReusableArray<NgramSearch*>;

struct BackoffFacts {
  std::string_view structure;
  std::vector<u64> counts;  // Of the n-grams of each length, from 1.
};

class BackoffModel : public Scorer {
 public:
  virtual const BackoffFacts& facts() const = 0;
  // By id, each followed by a NUL. Empty if the file leaves them out.
  virtual std::string_view word_list() const = 0;
};

}  // namespace cnlm
