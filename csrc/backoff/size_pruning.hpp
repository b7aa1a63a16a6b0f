// Pruning to a number of n-grams. In Kneser-Ney's kind of model, a shorter context is estimated for what the longer
// ones leave to it. So when an n-gram goes, all its occurrences become customers of its suffix, as in Siivola,
// Hirsimäki and Virpioja (2007).
#pragma once

#include "backoff/ngram_lists.hpp"
#include "methods/method.hpp"

namespace cnlm {

void require_prunable_to_size(const Index& index);
// `most` counts the unigrams, which all stay. The result has at least two lists.
NgramLists prune_to_size(const Index& index, const BackoffMethod& method, u64 most, const Runner& runner);

}  // namespace cnlm
