// Pruning as lmplz does it, for any method that backs off: what a dropped n-gram had of its own goes to its
// context's backoff weight.
#pragma once

#include "ngrams/lists.hpp"
#include "trained/estimates/estimates.hpp"

namespace cnlm {

// The settings of lmplz that change which n-grams are kept, or how the unigrams are weighed.
struct CountPruning {
  // For each length from 1, the greatest count that is dropped. They must not fall, and their number is the order.
  std::vector<u64> thresholds;
  std::vector<bool> allowed_words;  // For each id, whether n-grams may have that word. If empty, all may.
  // The uniform distribution is over this many words, if the vocabulary has fewer.
  u64 padded_vocabulary = 0;
  // Whether all words share the unigrams' discounted mass. If not, the unknown word gets all of it.
  bool interpolates_unigrams = true;

  // Returns whether these settings keep every n-gram with its usual weights.
  bool changes_nothing() const;
  // Returns the test of whether an n-gram of this length, or a prefix of one, is kept. It refers to this object.
  Unpacked::NgramFilter filter(size_t length) const;
};

// Completes the probabilities of the n-grams of one length, which come in holding only their own parts. What those
// parts leave over in each context becomes its backoff weight. The shorter lists must be complete.
void interpolate_list(NgramLists& lists, size_t length, const CountPruning& pruning = {});

// Returns the n-grams that the settings keep, with weights that make each context sum to 1.
NgramLists prune_by_count(Estimates& estimates, const CountPruning& pruning, const Runner& runner);

// Writes what `prune_by_count` keeps as a stream. If that is everything, it holds no n-grams in memory.
void write_pruned_by_count(Estimates& estimates, const CountPruning& pruning, NgramSink& sink, const Runner& runner);

// Returns how many of an index's n-grams the settings keep.
u64 count_kept(const Index& index, const CountPruning& pruning, const Runner& runner);

}  // namespace cnlm
