// The discounts and concentrations of a hierarchical Pitman-Yor process, by depth.
#pragma once

#include <algorithm>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// The depths that one restaurant stands for: one, or a coagulated stretch of an edge.
struct Stretch {
  u8 top;
  u8 bottom;
};

// Which contexts have a restaurant of their own.
struct Coagulation {
  u32 from_depth;  // kMaxOrder if none is coagulated.

  bool is_merged_into_child(const Level& level) const {
    return level.edge > 0 && level.depth >= std::max(from_depth, 1U);
  }
  // Names the restaurant that a repeated context has, or is part of.
  u64 restaurant_key(const Level& level) const {
    return u64{level.first_row} << 8 | static_cast<u8>(level.depth + (is_merged_into_child(level) ? level.edge : 0));
  }
};

// Depths past the last discount share it. So do those past the last concentration, unless they are
// coagulated: there each is the one before times its own discount, which is what keeps a chain of
// restaurants a Pitman-Yor process (Gasthaus and Teh, 2010).
struct Hyperparameters {
  std::vector<double> discounts;
  std::vector<double> concentrations;
  bool coagulated;

  Coagulation coagulation() const { return {coagulated ? static_cast<u32>(concentrations.size() - 1) : kMaxOrder}; }

  double discount(u32 top, u32 bottom) const {
    double product = 1;
    for (size_t depth = top; depth <= bottom; ++depth) product *= discounts[std::min(depth, discounts.size() - 1)];
    return product;
  }
  double concentration(u32 depth) const {
    if (depth < concentrations.size()) return concentrations[depth];
    return concentrations.back() * (coagulated ? discount(static_cast<u32>(concentrations.size()), depth) : 1);
  }
};

}  // namespace cnlm
