// Regroups a walk's levels by query, for methods that need all the contexts of a query at once.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// A copy of a walk's levels, grouped by query. A query's *path* is its levels from the root to its longest context.
class Paths {
 public:
  // Copies and groups `levels`, which may be in any order. Their query numbers must be below `queries`.
  Paths(std::span<const Level> levels, size_t queries) : levels_(levels.size()), starts_(queries + 1) {
    for (const Level& level : levels) ++starts_[level.query + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Level& level : levels) levels_[starts_[level.query] + level.depth] = level;
  }

  // Returns a query's path, indexed by depth. A walk gives every query the root, so the path is never empty.
  std::span<Level> operator[](size_t query) {
    return {levels_.data() + starts_[query], levels_.data() + starts_[query + 1]};
  }

 private:
  std::vector<Level> levels_;
  std::vector<size_t> starts_;  // Where each query's path begins in `levels_`, and then where the last one ends.
};

}  // namespace cnlm
