// What a caller chooses before training: the method, its order and options, and the layout.
#pragma once

#include <string>
#include <string_view>

#include "methods/method.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {

// The choices that, with the text, decide what a model file holds.
struct Recipe {
  std::string method;  // The method's name in methods/registry.hpp.
  u32 order;           // From 1 to kMaxOrder, which stands for an infinite order.
  Options options;
  std::string metadata;  // Text that is stored in the file for the Python package, and that the core does not read.
  Layout layout = Layout::kCompact;
  bool samples_rows = true;  // Whether to store RowSamples, which a model that nobody will search can do without.
};

// Returns the registry's entry for the method called `name`. Throws std::invalid_argument if there is no such method,
// or if the method cannot be written in `layout`.
const MethodEntry& method_named(std::string_view name, Layout layout);

}  // namespace cnlm
