// Lists the methods, finds one by its name, and opens the one that a model file was trained with.
#pragma once

#include <span>
#include <string_view>

#include "methods/method.hpp"

namespace cnlm {

// Returns every method's entry. The entries last as long as the program.
std::span<const MethodEntry> all_methods();
// Returns the entry of the method with this name, or null if there is none.
const MethodEntry* find_method(std::string_view name);
// Opens the trained method in the "method" section of a model file. `image` and its `index` must outlive the result.
// Throws FormatError if the method is unknown or the section is damaged.
std::unique_ptr<Method> open_method(const Image& image, const Index& index);

}  // namespace cnlm
