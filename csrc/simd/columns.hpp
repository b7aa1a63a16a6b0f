// A table for kernels, with an array for each field, so that one load fetches that field of several rows.
#pragma once

#include <algorithm>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// The rows of a table from some row on. Pass it by value, so that it stays in registers.
struct Cells {
  u64* first;
  size_t stride;

  u64* operator[](size_t column) const { return first + column * stride; }
  Cells operator+(size_t rows) const { return {first + rows, stride}; }
};

template <size_t Count>
class Columns {
 public:
  // Keeps the rows that are there. A whole vector can be read or written at any row up to `rows`.
  Cells with_room(size_t rows) {
    if (rows + kLanes >= stride_) grow(rows);
    return cells();
  }
  Cells cells() { return {lines_.front().cells, stride_}; }

 private:
  static constexpr size_t kLanes = 8;

  struct alignas(64) Line {
    u64 cells[kLanes];
  };

  [[gnu::noinline]] void grow(size_t rows) {
    // An odd number of cache lines, so that the columns do not compete for the same cache sets.
    const size_t lines = 2 * (rows / kLanes) + 3;
    const size_t old_lines = stride_ / kLanes;
    std::vector<Line> larger(Count * lines);
    for (size_t i = 0; i < Count; ++i) std::copy_n(lines_.data() + i * old_lines, old_lines, &larger[i * lines]);
    lines_ = std::move(larger);
    stride_ = lines * kLanes;
  }

  std::vector<Line> lines_;
  size_t stride_ = 0;
};

}  // namespace cnlm
