// Finds the context tree's nodes, and their counts, in one pass over the sorted rows.
#pragma once

#include <array>
#include <vector>

#include "index/context_sort.hpp"
#include "store/sections.hpp"

namespace cnlm {

// The n-grams of one length. The unigram <s> is not among them.
struct NgramTotals {
  u64 occurrences;
  u64 types;
  std::array<u64, 4> with_m;  // Types with m = 1, 2, 3 and 4 (see Followers).
};

// Writes the NodeTable of a tree cut at depth `order - 1`. `totals[n - 1]` comes with its occurrences, and
// gets the rest.
void write_tree(Writer& out, const Rows& rows, std::span<const Word> successors, u32 order,
                std::span<NgramTotals> totals, const Runner& runner);

}  // namespace cnlm
