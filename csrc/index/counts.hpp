// Raw counts, for callers that want them rather than probabilities.
#pragma once

#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// The words that follow a context, with their counts, in order of id.
std::vector<std::pair<Word, u64>> count_followers(const Index& index, std::span<const Word> context);

}  // namespace cnlm
