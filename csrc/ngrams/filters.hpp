// Filters of a stream of n-grams. Each takes a source and returns another.
#pragma once

#include "ngrams/stream.hpp"

namespace cnlm {

// Returns a source that leaves out the n-grams longer than `order`. Each remaining context still sums to 1 if it did.
NgramSource up_to_order(NgramSource source, size_t order);

}  // namespace cnlm
