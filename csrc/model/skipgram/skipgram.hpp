// `expected` over a lattice of contexts with skips and word classes.
#pragma once

#include "model/method.hpp"

namespace cnlm {

void train_skipgram(Writer& out, const Training& training);
std::unique_ptr<Method> open_skipgram(Reader& in, const Index& index);

}  // namespace cnlm
