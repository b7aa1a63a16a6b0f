// The summary of the words that follow a context, which the smoothing of that context is computed from.
#pragma once

#include <array>

#include "util/types.hpp"

namespace cnlm {

// What follows a context u. For a word w, let m be the number of distinct tokens seen before uw, or the
// count of uw itself where u is as long as it can be: it begins with <s>, or reaches the model's order.
struct Followers {
  u64 continuations;  // The sum of m.
  u64 once;           // Words with m = 1,
  u64 twice;          // m = 2,
  u64 more;           // and m > 2.

  u64 types() const { return once + twice + more; }
  std::array<u32, 4> low_halves() const {
    return {static_cast<u32>(continuations), static_cast<u32>(once), static_cast<u32>(twice), static_cast<u32>(more)};
  }

  // Records that one word's m has changed.
  void change(u64 from, u64 to) {
    continuations += to - from;
    once += u64{to == 1} - u64{from == 1};
    twice += u64{to == 2} - u64{from == 2};
    more += u64{to > 2} - u64{from > 2};
  }
};

}  // namespace cnlm
