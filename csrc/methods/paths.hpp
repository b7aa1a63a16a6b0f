// Levels regrouped by query, for methods that need a query's whole path at once.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

class Paths {
 public:
  Paths(std::span<const Level> levels, size_t queries) : levels_(levels.size()), starts_(queries + 1) {
    for (const Level& level : levels) ++starts_[level.query + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Level& level : levels) levels_[starts_[level.query] + level.depth] = level;
  }

  // From the root down. Never empty.
  std::span<Level> operator[](size_t query) {
    return {levels_.data() + starts_[query], levels_.data() + starts_[query + 1]};
  }

 private:
  std::vector<Level> levels_;
  std::vector<size_t> starts_;
};

}  // namespace cnlm
