#include "methods/registry.hpp"

#include <algorithm>

// The list of methods. Each NAME here must define `MethodEntry NAME_method()` in its own file.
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

std::unique_ptr<Method> open_method(const Image& image, const Index& index) {
  Reader in(image, "method");
  const MethodEntry* method = find_method(in.text());
  if (method == nullptr) throw FormatError("the model's method is unknown to this release; upgrade nltk-cnlm");
  require_intact(method->takes_large_text || !index.is_large(), "the index is too large for its method");
  return method->open(in, index);
}

}  // namespace cnlm
