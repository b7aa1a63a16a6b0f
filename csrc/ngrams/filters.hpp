// Filters of a stream of n-grams. Each takes a source and returns another.
#pragma once

#include "ngrams/stream.hpp"

namespace cnlm {

// Returns a source that leaves out the n-grams longer than `order`. Each remaining context still sums to 1 if it did.
NgramSource up_to_order(NgramSource source, size_t order);

// Returns a source whose order is at least 2, which is the least that KenLM loads. A model of unigrams gets an empty
// list of bigrams, and loses any backoff weights.
NgramSource with_bigrams(NgramSource source);

// Returns a source that shows its header to `check` before the sink gets it. By throwing, `check` stops the stream.
NgramSource with_header_check(NgramSource source, std::function<void(const NgramHeader&)> check);

}  // namespace cnlm
