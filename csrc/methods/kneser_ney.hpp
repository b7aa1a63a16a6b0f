// Implements `kn` and `mkn`, which are interpolated Kneser-Ney: each dish has one table, there is no concentration, and
// the discounts have a closed form.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

// Returns plain Kneser-Ney's one discount for each depth from the root, estimated from the index's counts.
std::vector<double> kneser_ney_discounts(const Index& index);

// Returns modified Kneser-Ney with discounts estimated from the index's counts. That needs no training, so any index
// can have this method beside its own.
std::unique_ptr<Method> modified_kneser_ney(const Index& index);

// The discounts of one depth, for words with m = 1, m = 2 and m > 2.
using Discounts = std::array<double, 3>;

// Returns Kneser-Ney with a copy of the given discounts, for each depth from the root. Deeper contexts get no discount.
std::unique_ptr<BackoffMethod> kneser_ney_with(std::span<const Discounts> by_depth, const Index& index);

}  // namespace cnlm
