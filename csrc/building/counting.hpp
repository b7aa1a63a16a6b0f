// Finds the context tree's nodes, and their counts, in one pass over each chunk's sorted rows.
#pragma once

#include "building/plan.hpp"
#include "index/index.hpp"
#include "util/interner.hpp"

namespace cnlm {

extern const Stage kCounting;
Footprint footprint_of_counting(const TextSize& size);

struct Signature {
  u64 size;
  u64 edge;  // Its depth less its parent's, less one.
  u64 degree;
  Followers followers;

  // For a size below Nodes::kSmall.
  u64 packed() const;
  static Signature of(u64 packed);
};

struct LengthCounts {
  u64 rows_sharing = 0;               // Rows that share exactly this many tokens with the row before.
  std::array<u64, 6> types_with_m{};  // The last entry takes every larger m.

  void add_type(u64 m) { ++types_with_m[std::min<size_t>(m, types_with_m.size() - 1)]; }
};

// What a chunk's scan found, in a tree cut at depth `order - 1`.
struct CountedChunk {
  struct LargeNode {
    u64 slot;
    Signature signature;
  };

  static void remove_all(ScratchStore& scratch, const Plan& plan);

  CountedChunk(ScratchStore& scratch, size_t chunk);

  // In order of slot. A small node comes as its place in `signatures`.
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

  Followers root{};
  std::vector<LengthCounts> lengths;
  std::vector<u64> signatures;  // Of the small nodes, packed,
  std::vector<u32> uses;        // and how many have each.
};

}  // namespace cnlm
