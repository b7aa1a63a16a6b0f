// The Sequence Memoizer (Wood et al., 2009): the full posterior, sampled in training.
//
// A restaurant's record holds its first dish and its number of dishes, then for each sample its customers
// and tables. A dish's record holds for each sample its customers and tables, and in a coagulated
// restaurant also its histogram: the number of bins, then each one's size and tables.
#pragma once

#include "methods/method.hpp"
#include "methods/samplers/shared_options.hpp"

namespace cnlm {

std::unique_ptr<Method> open_gibbs(Reader& in, const Index& index);

}  // namespace cnlm
