// Scores from the fast layout's tables, which give the tree's probabilities in single precision.
#pragma once

#include <memory>

#include "methods/method.hpp"
#include "scoring/id_scorer.hpp"

namespace cnlm {

// Null if the file has the compact layout. The image must outlive the scorer.
std::unique_ptr<IdScorer> open_fast_scorer(const Image& image, const Index& index, const Method& method);

}  // namespace cnlm
