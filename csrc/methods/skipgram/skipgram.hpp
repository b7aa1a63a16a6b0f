// `expected` over a lattice of contexts with skips and word classes.
#pragma once

#include "methods/method.hpp"

namespace cnlm {

std::unique_ptr<Method> open_skipgram(Reader& in, const Index& index);

}  // namespace cnlm
