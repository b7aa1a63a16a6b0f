// The methods by name.
#pragma once

#include <span>
#include <string_view>

#include "methods/method.hpp"

namespace cnlm {

std::span<const MethodEntry> all_methods();
// Null if there is no such method.
const MethodEntry* find_method(std::string_view name);
// That of a model file.
std::unique_ptr<Method> open_method(const Image& image, const Index& index);

}  // namespace cnlm
