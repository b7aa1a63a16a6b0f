// Binds what the methods declare, for the Python package to make its keywords and flags from.
#include <pybind11/stl.h>

#include "methods/registry.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"

namespace cnlm {
namespace {

const char* name_of(Option::Kind kind) {
  switch (kind) {
    case Option::Kind::kWhole:
      return "whole";
    case Option::Kind::kReal:
      return "real";
    case Option::Kind::kSwitch:
      return "switch";
    case Option::Kind::kChoice:
      return "choice";
    case Option::Kind::kByDepth:
      return "by_depth";
    case Option::Kind::kGammaPrior:
      return "gamma_prior";
    case Option::Kind::kDiscountsByOrder:
      return "discounts_by_order";
  }
  return "";
}

}  // namespace

void bind_methods(py::module_& module) {
  using Values = decltype(Options::values);
  py::class_<Option>(module, "Option")
      .def_readonly("name", &Option::name)
      .def_property_readonly("kind", [](const Option& option) { return name_of(option.kind); })
      .def_readonly("default_json", &Option::default_json)
      .def_readonly("help", &Option::help)
      .def_readonly("least", &Option::least)
      .def_readonly("most", &Option::most)
      .def_readonly("choices", &Option::choices);
  py::class_<MethodEntry>(module, "Method")
      .def_readonly("name", &MethodEntry::name)
      .def_readonly("summary", &MethodEntry::summary)
      .def_readonly("options", &MethodEntry::options)
      .def_readonly("uses_dev", &MethodEntry::uses_dev)
      .def_readonly("is_plain", &MethodEntry::is_plain)
      .def_readonly("is_quick", &MethodEntry::is_quick)
      .def_readonly("has_fast_layout", &MethodEntry::has_fast_layout)
      .def_readonly("takes_large_text", &MethodEntry::takes_large_text)
      .def_readonly("not_arpa_because", &MethodEntry::not_arpa_because)
      .def("check", [](const MethodEntry& method, Values values) { method.check({std::move(values)}); })
      .def("sums_to_1", [](const MethodEntry& method, Values values) { return method.sums_to_1({std::move(values)}); })
      .def("default_order",
           [](const MethodEntry& method, Values values) { return method.default_order({std::move(values)}); });
  module.def("methods", [] { return std::vector(all_methods().begin(), all_methods().end()); });
}

}  // namespace cnlm
