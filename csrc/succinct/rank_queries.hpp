// A batch of searches in a sorted set. They are answered together, so that their cache misses overlap.
#pragma once

#include "simd/columns.hpp"

namespace cnlm {

// Searches in a sorted structure, each within a range of its ranks.
class RankQueries : public Columns<5> {
 public:
  // The first three are the question, and kLow and kTarget become the answer.
  enum Column : u8 { kTarget, kLow, kHigh, kOffset, kSpan };

  void set(size_t query, u64 target, u64 low, u64 high) {
    const Cells row = cells() + query;
    *row[kTarget] = target;
    *row[kLow] = low;
    *row[kHigh] = high;
  }

  u64 rank(size_t query) { return cells()[kLow][query]; }
  // The target, less the last element that the search passed.
  u64 remainder(size_t query) { return cells()[kTarget][query]; }
};

}  // namespace cnlm
