// The counts of one context, in the small form that the fast layout's builder keeps for each repeated n-gram.
#pragma once

#include "index/walker.hpp"

namespace cnlm {

// All that a BackoffMethod may know of a context. The counts have 32 bits, so the index must not be large.
struct ContextCounts {
  u32 total;                     // The context's occurrences.
  std::array<u32, 4> followers;  // The fields of FollowerCounts, in order: continuations, once, twice and more.
  u16 length;                    // The context's number of tokens.
  u16 as_parent;                 // 1 if the context one token shorter has the same occurrences, and else 0.

  // Returns the number of distinct words that follow the context.
  u32 types() const { return followers[1] + followers[2] + followers[3]; }
  // Returns the Level of a word that follows this context `count` times, and whose m is `continuation_count`.
  Level level(u32 count, u32 continuation_count) const {
    const auto depth = static_cast<u8>(std::min<u32>(length, kMaxOrder - 1));
    return {0,     as_parent != 0,    depth, 0, 0, total, {followers[0], followers[1], followers[2], followers[3]},
            count, continuation_count};
  }
};

}  // namespace cnlm
