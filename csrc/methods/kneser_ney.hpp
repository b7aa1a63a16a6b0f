// Interpolated Kneser-Ney: one table a dish, no concentration, and closed-form discounts.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

// The one discount of plain Kneser-Ney, for each depth.
std::vector<double> kneser_ney_discounts(const Index& index);

// It needs no training, so any index can have it beside its own method.
std::unique_ptr<Method> modified_kneser_ney(const Index& index);

// For m = 1, 2, and more.
using Discounts = std::array<double, 3>;

std::unique_ptr<BackoffMethod> kneser_ney_with(std::span<const Discounts> by_depth, const Index& index);

}  // namespace cnlm
