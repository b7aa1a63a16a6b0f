// Gives each node of the tree a slot: a row that names it, by which Nodes finds its record. The rule is in
// edge_rule.inl, which is compiled here for each processor, so that kernels and plain code share it.
#pragma once

#include "simd/reading.hpp"

#define CNLM_KERNEL "index/edge_rule.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

// Returns the slot of the node whose rows are [begin, end), and whose parent's rows start at `parent_begin`.
inline u64 slot_of(u64 begin, u64 end, u64 parent_begin) {
  return portable::slot_below(begin, end - begin, parent_begin);
}

}  // namespace cnlm
