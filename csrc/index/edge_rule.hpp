// Names the tree's nodes by their rows. The rule is in edge_rule.inl, for any number of lanes.
#pragma once

#include "simd/reading.hpp"

#define CNLM_KERNEL "index/edge_rule.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

inline u64 slot_of(u64 begin, u64 end, u64 parent_begin) {
  return portable::slot_below(begin, end - begin, parent_begin);
}

}  // namespace cnlm
