// The training text with its positions sorted by the tokens that start there. The index sorts by the tokens before,
// which suits scoring. In this order the followers of a context lie side by side, and the n-grams come as ARPA lists
// them.
#pragma once

#include "index/index.hpp"
#include "util/buffer.hpp"
#include "util/runner.hpp"

namespace cnlm {

// A suffix array that is sorted as far as the index's longest n-gram, and no further than the end of a sentence.
struct SuffixArray {
  // Recovers the text from an index that is not large, and sorts it.
  SuffixArray(const Index& index, const Runner& runner);

  // Returns the most bytes that making one takes, beside the unpacked index.
  static u64 memory(const Index& index, unsigned threads);

  // The sentences end to end, each with its <s> and </s>. One more token comes first, and kMaxOrder more come last.
  Buffer<Word> text;
  // The position in `text` of each of its sentences' tokens, in sorted order. A place in this array is called a rank.
  Buffer<u32> starts;
  // For each rank, how many tokens it shares with the one before. There is one more entry, of 0, after the last.
  Buffer<u8> shared;
};

}  // namespace cnlm
