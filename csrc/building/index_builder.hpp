// Builds the index of a packed text, by running the stages in turn: dealing, sorting, counting and compressing. See
// "Training in stages" in docs/architecture.md.
//
// Each stage's header says which results of the scratch store the stage reads and leaves. There, "name.J" stands for
// one result for each sorting job J, "name.C" for each chunk C, and "name.S" for each stretch S. plan.hpp defines
// those.
#pragma once

#include "building/needs.hpp"
#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Returns a generous estimate of the size of a text's index, without the vocabulary.
u64 bytes_of_index(const TextSize& size);
// Returns a generous estimate of the size of the vocabulary's section of a model file.
u64 bytes_of_vocabulary(const TextSize& size);
// Returns a generous estimate of what `write_index` needs, without the vocabulary and the words' counts that its caller
// holds. `least_rows` is the executor's.
Needs needs_of_index(const TextSize& size, u64 least_rows);

// Makes the plan, deals and sorts the rows of "text" on the executor's scratch store, and returns the plan. `counts`
// are that text's. Leaves "plan", and the results of sorting that `keep` asks for. Removes "text" if `keep` is
// kNothing.
Plan sort_rows(const TextCounts& counts, u32 order, Keep keep, const Executor& executor);

// Builds the index of "text" on the executor's scratch store, for n-grams of up to `order` tokens, and adds its
// sections "nodes", "tree" and "successors" to `out`. The caller must already have added the vocabulary's section.
//
// `keep` is kNothing, or kPositions to leave the text and the rows' positions on the scratch store.
void write_index(Sections& out, const TextCounts& counts, u32 order, Keep keep, const Executor& executor);

}  // namespace cnlm
