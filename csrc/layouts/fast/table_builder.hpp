// Works out the fast layout's tables from a fitted model and its sorted text.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

// Throws std::invalid_argument if the method has none.
void require_fast_layout(const Method& method);

void write_tables(Sections& out, const Index& index, const Method& method, SortedText sorted, const Runner& runner);

}  // namespace cnlm
