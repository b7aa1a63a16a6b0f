// Joins the results of the counting stage into the "tree" section of a model file, on one thread.
//
// Reads: "counted.C", "small_nodes.C" and "large_nodes.C", in order of chunk, and so in order of slot.
// Leaves: nothing on the scratch store. It removes those three results.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Writes the "tree" section to `out`: the nodes, the order, the root's followers, and the NgramTotals of each length.
void write_tree(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor);

}  // namespace cnlm
