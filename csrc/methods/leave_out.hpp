// Changes the counts along a training token's path to what they would be if the token had not been seen.
#pragma once

#include <span>

#include "index/walker.hpp"
#include "methods/copies/copies.hpp"

namespace cnlm {

// Subtracts one occurrence of a training token from the counts in its `path`, which runs from the root down. `order` is
// the index's. Returns the leading part of `path` whose contexts would still occur. The counts are exact.
std::span<Level> leave_out(std::span<Level> path, u32 order);

// Does as `leave_out` for the token at `position` of `tokens`, but also subtracts every copy of the token and of its
// contexts. `copies` must have been found for `tokens`. Counts of occurrences are exact. Counts of distinct neighbours
// are estimates, since the index cannot list them quickly.
std::span<Level> leave_out_with_copies(std::span<Level> path, u32 order, std::span<const Word> tokens, size_t position,
                                       const Copies& copies);

}  // namespace cnlm
