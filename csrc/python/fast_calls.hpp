// Methods that Python calls directly, where pybind11's dispatch would cost as much as scoring a word.
#pragma once

#include <pybind11/stl.h>

#include <array>
#include <string>

#include "python/state.hpp"

namespace cnlm {

// Matches the arguments of a fast call to these names, and returns them in that order. The first `required` must be
// given, or it throws TypeError. The others are null if they were not.
template <size_t Count>
std::array<PyObject*, Count> parse(const std::array<const char*, Count>& names, size_t required, PyObject* const* args,
                                   Py_ssize_t positional, PyObject* keywords) {
  std::array<PyObject*, Count> values{};
  if (static_cast<size_t>(positional) > Count) throw py::type_error("too many arguments");
  for (size_t i = 0; i < Count; ++i) values[i] = static_cast<Py_ssize_t>(i) < positional ? args[i] : nullptr;
  for (Py_ssize_t i = 0; keywords != nullptr && i < PyTuple_GET_SIZE(keywords); ++i) {
    PyObject* keyword = PyTuple_GET_ITEM(keywords, i);
    const auto name = std::ranges::find_if(
        names, [&](const char* known) { return PyUnicode_CompareWithASCIIString(keyword, known) == 0; });
    if (name == names.end() || values[name - names.begin()] != nullptr) {
      throw py::type_error("unexpected or repeated argument " + std::string(py::repr(keyword)));
    }
    values[name - names.begin()] = args[positional + i];
  }
  for (size_t i = 0; i < required; ++i) {
    if (values[i] == nullptr) throw py::type_error(std::string("missing argument '") + names[i] + "'");
  }
  return values;
}

// Returns the truth of an optional argument, which is true if it was not given.
inline bool true_by_default(PyObject* flag) {
  return flag == nullptr || py::bool_(py::reinterpret_borrow<py::object>(flag));
}

template <class Function>
PyMethodDef fast_method(const char* name, Function function, const char* doc) {
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(function)), METH_FASTCALL | METH_KEYWORDS,
          doc};
}

// Serves as the __init__ of a Holder's type. It takes one argument, which is the value to hold.
template <class Value>
int initialize_holder(PyObject* self, PyObject* args, PyObject* /*keywords*/) {
  const py::object done = py::reinterpret_steal<py::object>(guarded([&] {
    Holder<Value>::of(self) = std::get<0>(py::handle(args).cast<std::tuple<Value>>());
    return py::none();
  }));
  return done ? 0 : -1;
}

}  // namespace cnlm
