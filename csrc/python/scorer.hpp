#pragma once

#include "model/batches.hpp"
#include "python/convert.hpp"

namespace cnlm {

// Arrays of each token's log10 probability, length and word, and of each sentence's number of tokens.
py::tuple token_columns(const std::vector<Scores>& parts);

}  // namespace cnlm
