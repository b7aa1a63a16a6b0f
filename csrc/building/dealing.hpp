// The dealing stage, which hands each row's position in the text to the job that will sort that row.
//
// Jobs: one for each stretch S of the text.
// Reads: "plan"; its stretch of "text", in order, and the rest of "text" at random, to compare with the plan's
//   splitters.
// Leaves: "dealt.S", a list for each sorting job of its positions in the stretch, in increasing order.
//   `collect_positions` reads them. A long tie may also leave "sample_ranks" (context_order.hpp).
#pragma once

#include "building/plan.hpp"

namespace cnlm {

// The dealing stage, whose contract is at the top of this file.
extern const Stage kDealing;
// Returns the memory that dealing takes. `least_rows` is the executor's.
Footprint footprint_of_dealing(const TextSize& size, u64 least_rows);

// Passes `add` the text positions that one job will sort, in increasing order, a stretch's worth at a time.
void collect_positions(ScratchStore& scratch, const Plan& plan, size_t job,
                       const std::function<void(std::span<const u64>)>& add);
// Removes the results of dealing from the scratch store.
void remove_dealt(ScratchStore& scratch, const Plan& plan);

}  // namespace cnlm
