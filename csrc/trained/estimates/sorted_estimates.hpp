// The quick way of listing a trained model's n-grams. It counts them in a suffix array, in one pass for each length,
// and keeps each pass's probabilities for the next, so an n-gram costs one step of the rule and no walk of the tree.
#pragma once

#include "trained/estimates/estimates.hpp"

namespace cnlm {

// Recovers and sorts the text of an index that is not large, and returns Estimates that work from that.
std::unique_ptr<Estimates> sorted_estimates(const Index& index, const BackoffMethod& method, const Runner& runner);

// Returns the most bytes that those take on so many threads, beside the unpacked index.
u64 memory_of_sorted_estimates(const Index& index, unsigned threads);

}  // namespace cnlm
