// Provides a batch of searches in a sorted structure. They are answered together, so that their cache misses overlap.
#pragma once

#include "simd/columns.hpp"

namespace cnlm {

// The questions and answers of KeySet::answer and PackedInts::search. Call `with_room`, `set` each query, have the
// batch answered, and then read `rank` and `remainder`. Answering overwrites the questions.
class RankQueries : public Columns<5> {
 public:
  // The fields of a query. kTarget, kLow and kHigh are the question, and kOffset and kSpan are working space. The
  // answer is left in kLow (the rank) and kTarget (the remainder).
  enum Column : u8 { kTarget, kLow, kHigh, kOffset, kSpan };
  static constexpr size_t kInputColumns = kHigh + 1;

  // Sets query number `query` to search for `target` among the elements whose ranks are in [low, high).
  void set(size_t query, u64 target, u64 low, u64 high) {
    const Cells fields = cells() + query;
    *fields[kTarget] = target;
    *fields[kLow] = low;
    *fields[kHigh] = high;
  }

  // Returns the rank that an answered query found. The function that answered it says what that rank is.
  u64 rank(size_t query) { return cells()[kLow][query]; }
  // Returns an answered query's target minus the last element that its search passed.
  u64 remainder(size_t query) { return cells()[kTarget][query]; }
};

}  // namespace cnlm
