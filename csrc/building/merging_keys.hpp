// The compressing stage, which merges the sorting jobs' runs into the pages of the index's key set of successors.
//
// A row's key is `successor * rows + row`. In increasing order, the keys of a word have the same numbers as the rows
// that end in that word, so a chunk's range of rows is also a range of keys.
//
// Jobs: one for each chunk C, which writes the pages whose first keys are in the chunk's range.
// Reads: "plan"; "merging", which `prepare_merging` leaves; and every job's "run.J" and "run_cuts.J", in order of
//   successor, from the chunk's first word on.
// Leaves: "pages.C", the coded pages in order of key, and "page_heads.C", their sizes and first keys.
//   `write_successors` joins them.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// The compressing stage, whose contract is at the top of this file.
extern const Stage kMerging;
// Returns the memory that compressing takes.
Footprint footprint_of_merging(const TextSize& size);

// Leaves "merging" on the scratch store: the value at which padding keys begin, and each sorting job's first row. Call
// it before the stage runs, and while "successors.J" are still on the scratch store.
void prepare_merging(ScratchStore& scratch, const Plan& plan, const TextCounts& counts);
// Writes the "successors" section of a model file: the first row of each word, and then the key set, joined from the
// stage's results. Removes those results from the scratch store.
void write_successors(Writer& out, ScratchStore& scratch, const Plan& plan, const TextCounts& counts);

}  // namespace cnlm
