// The query-time sampler of Shareghi, Haffari and Cohn (2017). Its scores do not sum to 1 unless normalised.
#pragma once

#include "model/method.hpp"

namespace cnlm {

void train_branch(Writer& out, const Training& training);
std::unique_ptr<Method> open_branch(Reader& in, const Index& index);

}  // namespace cnlm
