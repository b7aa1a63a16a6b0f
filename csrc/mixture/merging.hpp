// Turns a mixture into one backoff model. The n-grams of all its parts get their exact probabilities, and backoff
// weights that make each context sum to 1. Other n-grams' probabilities are only near the mixture's.
#pragma once

#include "mixture/mixture.hpp"
#include "ngrams/lists.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Returns the n-grams of up to `order` words that any part lists, with the mixture's probabilities. Throws
// std::invalid_argument if a part cannot list its n-grams. The result has at least two lists, as KenLM needs.
NgramLists merge_parts(const Mixture& mixture, size_t order, const Runner& runner);

}  // namespace cnlm
