// Writes the n-grams of the training text with their counts, in the format of SRILM's `ngram-count -write`.
#pragma once

#include "index/index.hpp"

namespace cnlm {

// Gives `sink` a line for each n-gram of up to `order` tokens that occurs at least `min_count` times: its words, a tab
// and its count. Shorter n-grams come first. The order of the index itself sets no limit.
void write_ngram_counts(const Index& index, u32 order, u64 min_count, const ByteSink& sink, const Runner& runner);

}  // namespace cnlm
