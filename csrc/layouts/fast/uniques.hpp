// The n-grams that occur once, and the text that they are followed in.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "index/context_sort.hpp"
#include "store/sections.hpp"

namespace cnlm {

// The text without second copies of sentences, in which no n-gram is unique and none is first.
// Sentences too long for the rows to compare whole are all kept.
class DistinctText {
 public:
  explicit DistinctText(const SortedText& sorted);

  // Where a position that is kept has moved to.
  u32 operator[](u32 position) const {
    const Block& block = blocks_[position / 64];
    return position - block.dropped_before - std::popcount(block.dropped & ((u64{1} << position % 64) - 1));
  }
  void write(Writer& out, Text text) const;

 private:
  struct Block {
    u64 dropped = 0;
    u32 dropped_before = 0;
  };

  std::vector<Block> blocks_;
};

// Of the unique n-grams that end at a position, only the shortest needs an entry, and only if its prefix
// repeats: the others are reached from it, or from the position before. Unigrams need none.
class Uniques {
 public:
  struct Unique {
    u64 hash;
    u32 position;
  };

  Uniques(const SortedText& sorted, u32 order, const Runner& runner);

  size_t size() const { return size_; }
  // In the order of the text, some at a time.
  void for_each(const std::function<void(std::span<const Unique>)>& visit) const;

 private:
  const Text& text_;
  Buffer<u8> lengths_;  // For each position, that of its entry, or 0.
  size_t size_ = 0;
};

}  // namespace cnlm
