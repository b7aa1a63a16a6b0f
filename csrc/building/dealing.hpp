// Deals the text's positions out to the jobs that will sort them.
#pragma once

#include "building/plan.hpp"

namespace cnlm {

// It has a job for each stretch of the text.
extern const Stage kDealing;
Footprint footprint_of_dealing(const TextSize& size, u64 least_rows);

// Appends those of one job, rising.
void collect_positions(ScratchStore& scratch, const Plan& plan, size_t job,
                       const std::function<void(std::span<const u64>)>& add);
void remove_dealt(ScratchStore& scratch, const Plan& plan);

}  // namespace cnlm
