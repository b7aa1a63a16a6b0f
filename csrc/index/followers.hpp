// Defines the summary of a context's followers, from which the smoothing of that context is computed.
#pragma once

#include <array>

#include "util/types.hpp"

namespace cnlm {

// Summarises the words that follow a context u. For a word w, let m be the number of distinct tokens seen before uw.
// Where u can grow no longer, because it begins with <s> or uw reaches the model's order, m is the count of uw instead.
struct FollowerCounts {
  u64 continuations;  // The sum of m over all words.
  u64 once;           // The number of words with m = 1.
  u64 twice;          // The number of words with m = 2.
  u64 more;           // The number of words with m > 2.

  // Returns the number of distinct words that follow the context.
  u64 types() const { return once + twice + more; }
  // Returns the low 32 bits of each of the four fields, in the order of their declaration.
  std::array<u32, 4> low_halves() const {
    return {static_cast<u32>(continuations), static_cast<u32>(once), static_cast<u32>(twice), static_cast<u32>(more)};
  }

  // Updates the summary for one word whose m changes from `from` to `to`. An m of 0 means that the word is absent.
  void change(u64 from, u64 to) {
    continuations += to - from;
    once += u64{to == 1} - u64{from == 1};
    twice += u64{to == 2} - u64{from == 2};
    more += u64{to > 2} - u64{from > 2};
  }
};

}  // namespace cnlm
