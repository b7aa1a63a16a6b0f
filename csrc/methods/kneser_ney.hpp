// Interpolated Kneser-Ney: one table a dish, no concentration, and closed-form discounts.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

// The one discount of plain Kneser-Ney, for each depth.
std::vector<double> kneser_ney_discounts(const Index& index);

}  // namespace cnlm
