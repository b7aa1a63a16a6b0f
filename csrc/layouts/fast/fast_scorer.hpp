// Opens the scorer of the fast layout, which reads the tree's probabilities from hash tables, in single precision.
#pragma once

#include <memory>

#include "methods/method.hpp"
#include "scoring/id_scorer.hpp"

namespace cnlm {

// Returns a scorer that reads the fast sections of `image`, or null if the file has the compact layout. The image, and
// the index and method that were read from it, must outlive the scorer. Throws FormatError if the sections are damaged.
std::unique_ptr<IdScorer> open_fast_scorer(const Image& image, const Index& index, const Method& method);

}  // namespace cnlm
