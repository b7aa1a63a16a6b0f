// The methods by name.
#pragma once

#include <span>
#include <string_view>

#include "methods/method.hpp"

namespace cnlm {

std::span<const MethodEntry> all_methods();
// Null if there is no such method.
const MethodEntry* find_method(std::string_view name);

}  // namespace cnlm
