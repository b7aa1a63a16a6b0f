// The way of listing a trained model's n-grams that takes little memory. It holds each row's successor, and walks the
// tree from the root for each n-gram.
#pragma once

#include "trained/estimates/estimates.hpp"

namespace cnlm {

// Unpacks the index, which takes about two bytes a row, and returns Estimates that need no more than that.
std::unique_ptr<Estimates> walked_estimates(const Index& index, const BackoffMethod& method, const Runner& runner);

}  // namespace cnlm
