// A method's options: how it declares them, and their values.
#pragma once

#include <map>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// From this, the Python package makes a keyword, a flag and a check.
struct Option {
  enum class Kind : u8 {
    kWhole,
    kReal,
    kSwitch,
    kChoice,
    kByDepth,           // One number, or one for each depth from the root.
    kGammaPrior,        // A shape and a rate.
    kDiscountsByOrder,  // Three for each.
  };

  std::string name{};
  Kind kind = Kind::kReal;
  std::string fallback{};  // The default, in JSON. If that is null, the option can be left without a value.
  std::string help{};
  double least = 0;
  double most = 0;
  std::vector<std::string> choices{};
};

// Every option has its value here, checked. A choice is a name, and all else is a list of numbers.
struct Options {
  std::map<std::string, std::variant<std::vector<double>, std::string>> values;

  const std::vector<double>& list(const std::string& name) const { return std::get<0>(values.at(name)); }
  double real(const std::string& name) const { return list(name).at(0); }
  u32 integer(const std::string& name) const { return static_cast<u32>(real(name)); }
  const std::string& choice(const std::string& name) const { return std::get<1>(values.at(name)); }
};

}  // namespace cnlm
