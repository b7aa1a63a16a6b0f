// Indexes a part of the training text, for a method that fits on less than it counts.
#pragma once

#include <memory>

#include "methods/method.hpp"

namespace cnlm {

// Returns the image of an Index of `part`, with the training index's vocabulary and order. It frees `part` first.
std::shared_ptr<const Image> index_of_part(Text part, const Training& training);

}  // namespace cnlm
