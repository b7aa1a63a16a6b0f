// Pruning to a number of n-grams. In Kneser-Ney's kind of model, a shorter context is estimated for what the longer
// ones leave to it. So when an n-gram goes, all its occurrences become customers of its suffix, as in Siivola,
// Hirsimäki and Virpioja (2007).
#pragma once

#include "methods/method.hpp"
#include "ngrams/lists.hpp"

namespace cnlm {

// Throws std::invalid_argument if the index has too many tokens for `prune_to_size`, whose counts have 32 bits.
void require_prunable_to_size(const Index& index);
// Returns the `most` n-grams that matter most to the text's likelihood, or all if there are no more, weighed again by
// the method. That number includes the unigrams, which all stay. The result has at least two lists, as KenLM needs.
NgramLists prune_to_size(const Index& index, const BackoffMethod& method, u64 most, const Runner& runner);

}  // namespace cnlm
