// Indexes a part of the training text, for a method that fits on less than it counts.
#pragma once

#include <memory>

#include "methods/method.hpp"

namespace cnlm {

// Builds an index of the text `part`, with the training index's vocabulary and order, and returns the image to open an
// Index on. `part` is freed before the index is built, to save memory.
std::shared_ptr<const Image> index_of_part(Text part, const Training& training);

}  // namespace cnlm
