// Defines how a method declares its options, and how it receives their values.
#pragma once

#include <map>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// Declares one option of a method. The Python package makes a keyword, a flag and a check of the value from it.
struct Option {
  enum class Kind : u8 {
    kWhole,             // A whole number.
    kReal,              // A real number.
    kSwitch,            // True or false.
    kChoice,            // One of the names in `choices`.
    kByDepth,           // One number, or one for each depth from the root.
    kGammaPrior,        // Two numbers: a shape and a rate.
    kDiscountsByOrder,  // Three discounts for each order, from unigrams up.
  };

  std::string name{};
  Kind kind = Kind::kReal;
  std::string default_json{};  // The default value, in JSON. With "null", the option can be left without a value.
  std::string help{};
  // The range that each number of the value must lie in, ends included.
  double least = 0;
  double most = 0;
  std::vector<std::string> choices{};  // The names that a kChoice allows.
};

// The values of all of a method's options, by name, with defaults filled in and already checked. A kChoice is a string.
// Any other value is a flat list of numbers, in which a switch is 0 or 1, and which is empty if there is no value.
struct Options {
  std::map<std::string, std::variant<std::vector<double>, std::string>> values;

  // Each of these returns the value of the named option, and throws if there is no such value of that type.
  const std::vector<double>& list(const std::string& name) const { return std::get<0>(values.at(name)); }
  double real(const std::string& name) const { return list(name).at(0); }
  u32 integer(const std::string& name) const { return static_cast<u32>(real(name)); }
  const std::string& choice(const std::string& name) const { return std::get<1>(values.at(name)); }
};

}  // namespace cnlm
