// Sorts a text's positions by the context that ends there, nearest token first.
#pragma once

#include <span>
#include <vector>

#include "index/text.hpp"
#include "util/runner.hpp"

namespace cnlm {

// A row is one token of the text, <s> and </s> included. Contexts stop at <s>, and equal ones keep the
// order of their sentences.
struct Rows {
  // Rows starts[w] to starts[w + 1] are those whose context ends in word w.
  std::vector<u32> starts;
  // Where each row's context ends in the text. A <s> has the position of the kEnd before its sentence.
  Buffer<u32> positions;
  // How many tokens each context shares with the one before, up to kMaxOrder.
  Buffer<u8> shared;
  // Cuts between words that divide the rows into tasks, from 0 to the number of rows.
  std::vector<u32> chunks;
};

struct SortedText {
  Text text;
  Rows rows;
};

SortedText sort_contexts(Text text, std::span<const u32> word_counts, const Runner& runner);

// The token that follows each row's context, written over `positions`. <s> follows </s>.
Buffer<Word> find_successors(const SortedText& sorted, Buffer<u32> positions, const Runner& runner);

}  // namespace cnlm
