// Declares `gibbs`, the Sequence Memoizer (Wood et al., 2009), which samples whole seatings in training and averages
// their predictions.
//
// The model file has a record of numbers for each restaurant and each dish. A restaurant's record holds its first dish
// and its number of dishes, then for each sample its customers and tables. A dish's record holds for each sample its
// customers and tables, and in a coagulated restaurant also its histogram: the number of bins, then each bin's size and
// tables.
#pragma once

#include "methods/method.hpp"
#include "methods/samplers/shared_options.hpp"

namespace cnlm {

// Opens the samples that training wrote, as `MethodEntry::open` does.
std::unique_ptr<Method> open_gibbs(Reader& in, const Index& index);

}  // namespace cnlm
