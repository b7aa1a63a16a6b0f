// Raw counts, for callers that want them rather than probabilities.
#pragma once

#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// How often an n-gram occurs. It is 0 past the index's order.
u32 count_ngram(const Index& index, std::span<const Word> ngram);

// The words that follow a context, with their counts, in order of id.
std::vector<std::pair<Word, u32>> count_followers(const Index& index, std::span<const Word> context);

}  // namespace cnlm
