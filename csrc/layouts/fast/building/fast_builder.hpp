// Builds the fast layout's sections from a fitted model and its sorted text. See "The fast layout" in
// docs/architecture.md.
//
// The steps run in this order, and each header says which results of the scratch store its step reads and leaves, in
// the notation of building/index_builder.hpp:
//
// 1. distinct_text.hpp copies the text without its repeated sentences.
// 2. uniques.hpp lists the entries of the n-grams that occur once.
// 3. entries.hpp lists the entries of the repeats, which repeats.hpp finds.
// 4. links.hpp numbers the contexts and edges that those entries link to.
// 5. probabilities.hpp works out the repeats' probabilities, unless the method is skipgram.
// 6. placing.hpp puts the entries in the hash table of n-grams.
#pragma once

#include "building/needs.hpp"
#include "layouts/fast/building/repeats.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Returns an estimate of what `write_fast_layout` needs. Throws std::invalid_argument if the text has more than
// kMaxSmallRows rows, which is the layout's limit.
Needs needs_of_fast_layout(const TextSize& size);

// Adds the fast layout's sections to `out`. The executor's scratch store must hold "model", a compact model file;
// "text", whose counts are `counts`; and the "plan" and "positions.J" from sorting that text. The text and the
// positions are removed. Throws std::invalid_argument if a probability is too small to store, or if n-grams' hashes
// clash.
void write_fast_layout(Sections& out, const TextCounts& counts, const Executor& executor);

}  // namespace cnlm
