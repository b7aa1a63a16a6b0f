// Provides the working space of kernels: a list of entries, such as queries, whose fields are all u64. Each field has
// an array of its own, called a column, so that one vector load fetches that field of several entries.
#pragma once

#include <algorithm>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// A view of a Columns from some entry on: `cells[column][i]` is one field of the i-th entry from there. Pass it by
// value, so that it stays in registers.
struct Cells {
  u64* first;     // Column 0 of the first entry in view.
  size_t stride;  // The distance from one column to the next, in cells.

  u64* operator[](size_t column) const { return first + column * stride; }
  // Returns the view that starts `entries` further on.
  Cells operator+(size_t entries) const { return {first + entries, stride}; }
};

// Owns `Count` columns of equal length, which only grow.
template <size_t Count>
class Columns {
 public:
  // Makes room for `entries` entries, and returns a view from entry 0. A whole vector can then be read or written at
  // any entry up to and including number `entries`. Existing entries keep their values, but may move.
  Cells with_room(size_t entries) {
    if (entries + kLanes >= stride_) grow(entries);
    return cells();
  }
  // Returns a view from entry 0. `with_room` must have been called before.
  Cells cells() { return {lines_.front().cells, stride_}; }

 private:
  static constexpr size_t kLanes = 8;  // The cells in a cache line, and in the widest vector.

  struct alignas(64) Line {
    u64 cells[kLanes];
  };

  [[gnu::noinline]] void grow(size_t entries) {
    // Each column gets about twice the room that was asked for. It has an odd number of cache lines, so that the
    // columns do not compete for the same cache sets.
    const size_t lines = 2 * (entries / kLanes) + 3;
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
