#pragma once

#include <functional>
#include <string_view>

#include "trained/model.hpp"

namespace cnlm {

// Writes ARPA text, a piece at a time. It is exact only if the model's method is a backoff model.
void write_arpa(const Model& model, const std::function<void(std::string_view)>& write, const Runner& runner);

}  // namespace cnlm
