// Queries for a kernel, in blocks of eight. Within a block each field has an array, which one load fetches.
#pragma once

#include <array>

#include "util/scratch.hpp"

namespace cnlm {

template <size_t Count>
class Columns {
  static constexpr size_t kLanes = 8;

 public:
  // The fields of one query, and of those after it in its block.
  struct Query {
    u64* first;

    u64* operator[](size_t column) const { return first + column * kLanes; }
  };

  void reserve(size_t size) { blocks_.with_room(size / kLanes + 1); }

  Query operator[](size_t query) { return {blocks_[query / kLanes].fields.data() + query % kLanes}; }

 private:
  struct alignas(64) Block {
    std::array<u64, Count * kLanes> fields;
  };

  Scratch<Block> blocks_;
};

}  // namespace cnlm
