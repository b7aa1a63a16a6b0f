#pragma once

#include <algorithm>

#include "index/word.hpp"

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

// A context in the tree: a branching node, a leaf, or a point on the edge above one.
struct Node {
  u32 begin;  // Its rows.
  u32 end;
  u32 edge;  // Tokens from here down to the node itself, which the remaining fields describe.
  u32 degree;
  Followers followers;

  u32 size() const { return end - begin; }

  // The m of this context's last word. Inside an edge there is one child, so every m is 1.
  u32 extensions() const { return edge == 0 ? degree : 1; }
  Followers followers_here() const {
    const u32 keep = edge == 0 ? ~u32{0} : 0;
    const u32 merged = (followers.twice + followers.more) & ~keep;
    const u32 once = followers.once + merged;
    return {(followers.continuations & keep) | (once & ~keep), once, followers.twice & keep, followers.more & keep};
  }
};

// A row that names a node of two or more rows, and no other: its first, unless its parent starts there too.
inline u32 slot_of(u32 begin, u32 end, u32 parent_begin) { return begin != parent_begin ? begin : end - 1; }

}  // namespace cnlm
