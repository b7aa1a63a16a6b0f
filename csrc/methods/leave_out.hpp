// Changes the counts along a training token's path to what they would be if the token had not been seen.
#pragma once

#include <span>

#include "index/walker.hpp"
#include "methods/copies/copies.hpp"

namespace cnlm {

// Both change `path`, which runs from the root down, and return the part of it whose contexts would still occur.

// Takes out this one occurrence. The counts are exact.
std::span<Level> leave_out(std::span<Level> path, u32 order);

// Takes out the token at `position` of `tokens`, and every copy of it and of its contexts, as `copies` has found them.
// Counts of occurrences are exact. Counts of distinct neighbours are estimates, since the index cannot list them
// quickly.
std::span<Level> leave_out_with_copies(std::span<Level> path, u32 order, std::span<const Word> tokens, size_t position,
                                       const Copies& copies);

}  // namespace cnlm
