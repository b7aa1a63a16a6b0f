// Interpolated Kneser-Ney: one table a dish, no concentration, and closed-form discounts.
#pragma once

#include "model/method.hpp"

namespace cnlm {

// The one discount of plain Kneser-Ney, for each depth.
std::vector<double> kneser_ney_discounts(const Index& index);

void train_kn(Writer& out, const Training& training);
// Option `discounts` gives three for each order from 1, and may stop early.
void train_mkn(Writer& out, const Training& training);
std::unique_ptr<Method> open_kneser_ney(Reader& in, const Index& index);

}  // namespace cnlm
