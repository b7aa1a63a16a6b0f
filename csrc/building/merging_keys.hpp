// Merges the jobs' runs into the pages of the successors' key set.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// It has a job for each chunk, which writes the pages that begin among its rows.
extern const Stage kMerging;
Footprint footprint_of_merging(const TextSize& size);

// Must come first, while the sorted rows are still on the scratch store.
void prepare_merging(ScratchStore& scratch, const Plan& plan, const TextCounts& counts);
void write_successors(Writer& out, ScratchStore& scratch, const Plan& plan, const TextCounts& counts);

}  // namespace cnlm
