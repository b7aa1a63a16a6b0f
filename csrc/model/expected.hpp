// Expected seating, read off the index, with discounts and concentrations learned for each node.
#pragma once

#include "model/learned_smoothing.hpp"
#include "model/method.hpp"

namespace cnlm {

// Contexts deeper than the last of these share its weights.
inline constexpr size_t kLearnedDepths = 10;

// Fits on the dev text if there is one, else by leaving out each sampled training token in turn.
void train_expected(Writer& out, const Training& training);
std::unique_ptr<Method> open_expected(Reader& in, const Index& index);

}  // namespace cnlm
