#include "trained/recipe.hpp"

#include <stdexcept>

#include "methods/registry.hpp"

namespace cnlm {

const MethodEntry& method_named(std::string_view name, Layout layout) {
  const MethodEntry* method = find_method(name);
  if (method == nullptr) throw std::invalid_argument("there is no method named " + std::string(name));
  if (layout == Layout::kFast && !method->has_fast_layout)
    throw std::invalid_argument("this method has no fast layout; use the compact one");
  return *method;
}

}  // namespace cnlm
