// The text without second copies of sentences, in which no n-gram is unique and none is first.
// Sentences too long for the rows to compare whole are all kept.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

class DistinctText {
 public:
  static u64 memory(const TextSize& size) { return size.bytes / kBlockPositions * sizeof(Block); }
  // Writes its section, and leaves the rest on the scratch store.
  static void write(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor);
  static void remove(ScratchStore& scratch);

  explicit DistinctText(ScratchStore& scratch);

  // The place of a token that is kept, from its position in the packed text.
  u32 operator[](u64 position) const {
    const Block& block = blocks_[position / kBlockPositions];
    return static_cast<u32>(block.kept_before +
                            std::popcount(block.kept & ((u64{1} << position % kBlockPositions) - 1)));
  }
  void prefetch(u64 position) const { prefetch_line(&blocks_[position / kBlockPositions]); }

 private:
  static constexpr u64 kBlockPositions = 64;  // A position for each bit of `Block::kept`.

  struct Block {
    u64 kept;
    u64 kept_before;
  };

  Bytes bytes_;
  const Block* blocks_;
};

}  // namespace cnlm
