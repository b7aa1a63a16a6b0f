// Pruning as lmplz does it, for any method that backs off: what a dropped n-gram had of its own goes to its
// context's backoff weight.
#pragma once

#include "backoff/estimates.hpp"
#include "backoff/ngram_lists.hpp"

namespace cnlm {

struct CountPruning {
  // For each length, the greatest count that is dropped. They must not fall.
  std::vector<u64> thresholds;
  std::vector<bool> allowed_words;  // By id. Empty allows all.
  // The uniform distribution is over this many words, if the vocabulary has fewer.
  u64 padded_vocabulary = 0;
  // If not, the unknown word gets all of the uniform distribution's share.
  bool interpolates_unigrams = true;

  bool changes_nothing() const;
  Unpacked::NgramFilter filter(size_t length) const;
};

// The list's probabilities come in as their own parts. What those leave over becomes its contexts' weights.
void interpolate_list(NgramLists& lists, size_t length, const CountPruning& pruning = {});

NgramLists prune_by_count(const Estimates& estimates, const CountPruning& pruning, const Runner& runner);

}  // namespace cnlm
