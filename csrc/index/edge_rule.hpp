// Names the tree's nodes by their rows. The rule is in edge_rule.inl, for any number of lanes.
#pragma once

#include "simd/reading.hpp"

#define CNLM_KERNEL "index/edge_rule.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

inline u32 slot_of(u32 begin, u32 end, u32 parent_begin) {
  return static_cast<u32>(portable::slot_below(begin, end - begin, parent_begin));
}

}  // namespace cnlm
