// Holds the discounts and concentrations of a hierarchical Pitman-Yor process by depth, and decides which contexts are
// coagulated: merged with their only child in the tree into one restaurant.
#pragma once

#include <algorithm>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// The depths from `top` to `bottom`, inclusive, that one restaurant stands for. They differ only if it is coagulated.
struct DepthRange {
  u8 top;
  u8 bottom;
};

// Decides which contexts have a restaurant of their own, and which share that of a longer context.
struct Coagulation {
  u32 from_depth;  // The least depth that is merged into a child, or kMaxOrder if none is.

  // Returns whether a context lies inside an edge of the tree, and is deep enough to share the restaurant at its end.
  bool is_merged_into_child(const Level& level) const {
    return level.edge > 0 && level.depth >= std::max(from_depth, 1U);
  }
  // Returns the key of the restaurant that a repeated context has, or is part of: its first row, with the depth of its
  // longest context in the low byte.
  u64 restaurant_key(const Level& level) const {
    return u64{level.first_row} << 8 | static_cast<u8>(level.depth + (is_merged_into_child(level) ? level.edge : 0));
  }
};

// The discount and the concentration of each depth, from the root. Depths past the last discount share it. Depths past
// the last concentration share it too, unless `coagulated`: then each concentration is the one before times its own
// depth's discount, which keeps a chain of restaurants a Pitman-Yor process (Gasthaus and Teh, 2010).
struct Hyperparameters {
  std::vector<double> discounts;
  std::vector<double> concentrations;
  bool coagulated;

  // Returns the rule for merging contexts. If `coagulated`, it starts at the depth of the last concentration.
  Coagulation coagulation() const { return {coagulated ? static_cast<u32>(concentrations.size() - 1) : kMaxOrder}; }

  // Returns the discount of a restaurant that stands for depths `top` to `bottom`, inclusive: the product of theirs.
  double discount(u32 top, u32 bottom) const {
    double product = 1;
    for (size_t depth = top; depth <= bottom; ++depth) product *= discounts[std::min(depth, discounts.size() - 1)];
    return product;
  }
  // Returns the concentration of a restaurant whose longest context has this depth.
  double concentration(u32 depth) const {
    if (depth < concentrations.size()) return concentrations[depth];
    return concentrations.back() * (coagulated ? discount(static_cast<u32>(concentrations.size()), depth) : 1);
  }
};

}  // namespace cnlm
