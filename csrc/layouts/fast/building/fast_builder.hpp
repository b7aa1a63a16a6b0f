// Works out the fast layout's tables from a fitted model and its sorted text.
#pragma once

#include "building/needs.hpp"
#include "layouts/fast/building/repeats.hpp"
#include "store/sections.hpp"

namespace cnlm {

// Throws std::invalid_argument past the layout's limit.
Needs needs_of_fast_layout(const TextSize& size);

// The scratch has the model as kModelInScratch, the text, and the rows' positions. Only the model is left there.
void write_fast_layout(Sections& out, const TextCounts& counts, const Executor& executor);

}  // namespace cnlm
