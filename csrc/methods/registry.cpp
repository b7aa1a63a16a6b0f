#include "methods/registry.hpp"

#include <algorithm>

// A line for each method, which defines `MethodEntry NAME_method()` in its own file.
// clang-format off
#define CNLM_METHODS(EACH) \
  EACH(expected) \
  EACH(kn) \
  EACH(mkn) \
  EACH(branch) \
  EACH(gibbs) \
  EACH(skipgram)
// clang-format on

namespace cnlm {

#define CNLM_DECLARE(name) MethodEntry name##_method();
CNLM_METHODS(CNLM_DECLARE)

std::span<const MethodEntry> all_methods() {
#define CNLM_CALL(name) name##_method(),
  static const std::vector<MethodEntry> methods{CNLM_METHODS(CNLM_CALL)};
  return methods;
}

const MethodEntry* find_method(std::string_view name) {
  const auto methods = all_methods();
  const auto found = std::ranges::find(methods, name, &MethodEntry::name);
  return found == methods.end() ? nullptr : &*found;
}

}  // namespace cnlm
