// Each of these adds one part of the core's classes and functions to the extension module.
#pragma once

#include <pybind11/pybind11.h>

namespace cnlm {

void bind_decoder(pybind11::module_& module);
void bind_document(pybind11::module_& module);
void bind_methods(pybind11::module_& module);
void bind_mixture(pybind11::module_& module);
void bind_model(pybind11::module_& module);
void bind_ngrams(pybind11::module_& module);
void bind_printing(pybind11::module_& module);
void bind_scorer(pybind11::module_& module);
void bind_search(pybind11::module_& module);
void bind_state_tree(pybind11::module_& module);
void bind_trained(pybind11::module_& module);
void bind_training(pybind11::module_& module);

}  // namespace cnlm
