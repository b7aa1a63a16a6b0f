// The counts of one context, in the small form that the fast layout's builder keeps for each repeated n-gram.
#pragma once

#include "index/walker.hpp"

namespace cnlm {

// All that a BackoffMethod may know of a context, in an index that is not large.
struct ContextCounts {
  u32 total;
  std::array<u32, 4> followers;  // As in Followers.
  u16 length;
  u16 as_parent;

  u32 types() const { return followers[1] + followers[2] + followers[3]; }
  Level level(u32 count, u32 extensions) const {
    const auto depth = static_cast<u8>(std::min<u32>(length, kMaxOrder - 1));
    return {0,     as_parent != 0, depth, 0, 0, total, {followers[0], followers[1], followers[2], followers[3]},
            count, extensions};
  }
};

}  // namespace cnlm
