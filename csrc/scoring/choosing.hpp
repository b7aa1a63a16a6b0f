// Chooses words from a distribution in one pass, where numpy would sort it or copy it.
#pragma once

#include <span>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// Returns the places of the `count` greatest values, greatest first. Of equal values, the earlier comes first.
std::vector<size_t> likeliest(std::span<const double> values, size_t count);

// Returns the first place at which the running sum of the values reaches `share` of their total. A uniformly random
// share thus draws from the distribution.
size_t place_of_share(std::span<const double> values, double share);

}  // namespace cnlm
