// Reads raw counts from the index, for callers that want counts rather than probabilities.
#pragma once

#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// Returns each word that follows `context` in the training text, with the number of times that it does, in order of id.
// `context` is oldest first. The result is empty if the context does not occur, ends in </s>, or has `index.order()`
// tokens or more. The empty context gives the count of every word that occurs, <s> included.
std::vector<std::pair<Word, u64>> count_followers(const Index& index, std::span<const Word> context);

// Returns each distinct n-gram of one length with its count, in order of their ids.
std::vector<std::pair<std::vector<Word>, u64>> count_ngrams(const Index& index, size_t length);

}  // namespace cnlm
