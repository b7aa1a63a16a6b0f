// Joins the results of the counting stage into the sections "nodes" and "tree" of a model file, on one machine.
//
// Reads: "counted.C", "small_nodes.C" and "large_nodes.C", in order of chunk, and so in order of slot.
// Leaves: nothing on the scratch store. It removes those three results.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Adds the nodes' section, and the "tree" section: the order, the root's followers, and the NgramTotals of each length.
void write_tree(Sections& sections, const Plan& plan, const TextCounts& counts, const Executor& executor);

}  // namespace cnlm
