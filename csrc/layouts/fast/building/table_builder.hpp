// Works out the fast layout's tables from a fitted model and its sorted text.
#pragma once

#include "building/index_builder.hpp"
#include "layouts/fast/building/repeats.hpp"

namespace cnlm {

// Throws std::invalid_argument past the layout's limit.
Needs needs_of_tables(const TextSize& size);

// The shelf has the model as kModelOnShelf, the text, and the rows' positions. Only the model is left there.
void write_tables(Sections& out, const TextCounts& counts, const Crew& crew);

}  // namespace cnlm
