// A mixture as one backoff model. The n-grams of all its parts get their exact probabilities, and backoff weights
// that make each context sum to 1. Other n-grams' probabilities are only near the mixture's.
#pragma once

#include <functional>

#include "backoff/ngram_lists.hpp"
#include "mixture/mixture.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Appends one part's n-grams of a length from 2, end to end, in its own ids.
using NgramSource = std::function<void(size_t length, std::vector<Word>& words)>;

// There is a source for each part.
NgramLists merge_parts(const Mixture& mixture, std::span<const NgramSource> sources, size_t order,
                       const Runner& runner);

}  // namespace cnlm
