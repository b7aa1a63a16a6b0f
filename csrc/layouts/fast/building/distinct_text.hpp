// Makes the fast layout's copy of the text, which leaves out every sentence that equals an earlier one. No entry needs
// to point into such a sentence, since it holds no unique and no first occurrence of an n-gram. Sentences that are too
// long for a row's shared length to cover are all kept. This step runs on one thread.
//
// Reads: "positions.J" of the chunk of </s>, in order of row; and "text", at random and then in order.
// Leaves: "kept_tokens", which marks the positions that were kept. A DistinctText reads it.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Maps positions in the packed text to places in the fast layout's copy of the text.
class DistinctText {
 public:
  // Returns the bytes that the map takes.
  static u64 memory(const TextSize& size) { return size.bytes / kBlockPositions * sizeof(Block); }
  // Writes the copy of the text to its section `out`, as packed word ids, and leaves the map on the scratch store.
  static void write(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor);
  // Removes the map from the scratch store.
  static void remove(ScratchStore& scratch);

  // Opens the map that `write` left.
  explicit DistinctText(ScratchStore& scratch);

  // Returns the place in the copy, counted in tokens, of the token at `position`. The token must have been kept.
  u32 operator[](u64 position) const {
    const Block& block = blocks_[position / kBlockPositions];
    return static_cast<u32>(block.kept_before +
                            std::popcount(block.kept & ((u64{1} << position % kBlockPositions) - 1)));
  }
  void prefetch(u64 position) const { prefetch_line(&blocks_[position / kBlockPositions]); }

 private:
  static constexpr u64 kBlockPositions = 64;  // A position for each bit of `Block::kept`.

  // The map for kBlockPositions successive bytes of the packed text.
  struct Block {
    u64 kept;         // A bit for each byte, which is set if a kept token ends there.
    u64 kept_before;  // The number of kept tokens in all earlier blocks.
  };

  Bytes bytes_;
  const Block* blocks_;
};

}  // namespace cnlm
