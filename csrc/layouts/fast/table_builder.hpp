// Works out the fast layout's tables from a fitted model and its sorted text.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

void write_tables(Sections& out, const Index& index, const BackoffMethod& method, SortedText sorted,
                  const Runner& runner);

}  // namespace cnlm
