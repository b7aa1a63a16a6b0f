// The methods by name.
#pragma once

#include <string_view>

#include "model/method.hpp"

namespace cnlm {

struct MethodEntry {
  std::string_view name;
  void (*train)(Writer& out, const Training& training);
  std::unique_ptr<Method> (*open)(Reader& in, const Index& index);
};

// Null if there is no such method.
const MethodEntry* find_method(std::string_view name);

}  // namespace cnlm
