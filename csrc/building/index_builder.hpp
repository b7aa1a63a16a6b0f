// Makes the index of the text on a scratch store, stage by stage. See docs/architecture.md.
#pragma once

#include "building/needs.hpp"
#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// These are generous estimates. The first is without the vocabulary.
u64 bytes_of_index(const TextSize& size);
u64 bytes_of_vocabulary(const TextSize& size);
Needs needs_of_index(const TextSize& size, u64 least_rows);

// Leaves the sorted rows on the scratch store.
Plan sort_rows(const TextCounts& counts, u32 order, Keep keep, const Executor& executor);

// The vocabulary's section is written before. The text stays on the scratch store only if the positions do.
void write_index(Sections& out, const TextCounts& counts, u32 order, Keep keep, const Executor& executor);

}  // namespace cnlm
