#pragma once

#include "util/types.hpp"

namespace cnlm {

// What follows a context u. For a word w, let m be the number of distinct tokens seen before uw, or the
// count of uw itself where u is as long as it can be: it begins with <s>, or reaches the model's order.
struct Followers {
  u32 continuations;  // The sum of m.
  u32 once;           // Words with m = 1,
  u32 twice;          // m = 2,
  u32 more;           // and m > 2.

  u32 types() const { return once + twice + more; }

  // Records that one word's m has changed.
  void change(u32 from, u32 to) {
    continuations += to - from;
    once += u32{to == 1} - u32{from == 1};
    twice += u32{to == 2} - u32{from == 2};
    more += u32{to > 2} - u32{from > 2};
  }
};

}  // namespace cnlm
