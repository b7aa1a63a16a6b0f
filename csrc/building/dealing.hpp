// Deals the text's positions out to the pieces that will sort them.
#pragma once

#include "building/plan.hpp"

namespace cnlm {

// It has a piece for each stretch of the text.
extern const Stage kDealing;
Footprint footprint_of_dealing(const TextSize& size, u64 least_rows);

// Appends those of one piece, rising.
void collect_positions(Shelf& shelf, const Plan& plan, size_t piece,
                       const std::function<void(std::span<const u64>)>& add);
void remove_dealt(Shelf& shelf, const Plan& plan);

}  // namespace cnlm
