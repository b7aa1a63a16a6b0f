// The counting stage, which finds the context tree's nodes and their counts in one pass over the sorted rows. The tree
// is cut off at depth `order - 1`, the length of the longest context.
//
// Jobs: one for each chunk C.
// Reads: "plan", and "successors.J" of the chunk's sorting jobs, in order of row.
// Leaves three results, which CountedChunk reads:
// - "small_nodes.C": the nodes of fewer than NodeRecords::kSmall rows, in order of slot, each with the number of its
//   signature.
// - "large_nodes.C": the other nodes, in order of slot, each with its whole signature.
// - "counted.C": the small nodes' distinct signatures, and the chunk's share of the counts of the whole text.
//
// A node's *slot* is the row that names it (index/edge_rule.hpp).
#pragma once

#include "building/plan.hpp"
#include "index/index.hpp"
#include "util/interner.hpp"

namespace cnlm {

// The counting stage, whose contract is at the top of this file.
extern const Stage kCounting;
// Returns the memory that counting takes.
Footprint footprint_of_counting(const TextSize& size);

// All that describes a node, apart from where it is. Many small nodes have the same signature.
struct Signature {
  u64 size;    // The number of the node's rows.
  u64 edge;    // The node's depth less its parent's, less one.
  u64 degree;  // The number of distinct tokens seen before the node's context.
  FollowerCounts followers;

  // Returns the signature as one number, with a byte for each field. `size` must be below NodeRecords::kSmall.
  u64 packed() const;
  // Returns the signature that `packed()` made this number from.
  static Signature of(u64 packed);
};

// The counts, for one length of n-gram, from which the index's NgramTotals are worked out.
struct LengthCounts {
  // The number of rows that share exactly this many tokens with the row before, or at least this many at the order.
  u64 rows_sharing = 0;
  // For each m from 2, the number of distinct n-grams with that m. The last element takes every larger m too.
  std::array<u64, 6> types_with_m{};

  // Counts one distinct n-gram whose continuation count is `m`.
  void add_type(u64 m) { ++types_with_m[std::min<size_t>(m, types_with_m.size() - 1)]; }
};

// What counting found in one chunk, read back from the scratch store.
struct CountedChunk {
  struct LargeNode {
    u64 slot;
    Signature signature;
  };

  // Removes the results of counting, for every chunk, from the scratch store.
  static void remove_all(ScratchStore& scratch, const Plan& plan);

  // Reads a chunk's "counted.C".
  CountedChunk(ScratchStore& scratch, size_t chunk);

  // Visits a chunk's nodes in order of slot. Calls `visit_small(slot, i)` for a small node whose signature is the
  // chunk's `signatures[i]`, and `visit_large(slot, signature)` for a large node.
  template <class VisitSmall, class VisitLarge>
  static void for_each_node(ScratchStore& scratch, const Plan& plan, size_t chunk, VisitSmall visit_small,
                            VisitLarge visit_large) {
    ScratchReader small(scratch, numbered("small_nodes", chunk));
    ScratchReader large(scratch, numbered("large_nodes", chunk));
    const auto next_large = [&] { return large.at_end() ? LargeNode{kUnlimited, {}} : large.value<LargeNode>(); };
    LargeNode waiting = next_large();
    for (u64 slot = plan.cuts[chunk].first_row; !small.at_end();) {
      for (slot += small.number(); waiting.slot < slot; waiting = next_large())
        visit_large(waiting.slot, waiting.signature);
      visit_small(slot, static_cast<u32>(small.number()));
    }
    for (; waiting.slot != kUnlimited; waiting = next_large()) visit_large(waiting.slot, waiting.signature);
  }

  FollowerCounts root{};              // The chunk's words, as followers of the empty context.
  std::vector<LengthCounts> lengths;  // The counts for each length, from 0 to the order.
  std::vector<u64> signatures;        // The small nodes' distinct signatures, packed.
  std::vector<u32> uses;              // For each of `signatures`, the number of nodes that have it.
};

}  // namespace cnlm
