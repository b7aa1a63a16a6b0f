// Binds kenlm.State. It is written against CPython directly, because decoders make and compare very many.
#pragma once

#include "python/convert.hpp"

namespace cnlm {

// Adds the State type to the module.
void bind_state(py::module_& module);

// Returns the value inside a Python State. For any other object it throws TypeError, which names the `argument`.
OwnedState& state_value(PyObject* object, const char* argument);

// Runs `body`, and returns its result as CPython wants it: a new reference, or null with the C++ exception translated.
template <class Body>
PyObject* guarded(Body body) {
  try {
    return py::object(body()).release().ptr();
  } catch (...) {
    py::detail::try_translate_exceptions();
    return nullptr;
  }
}

// The layout of a Python object that holds one C++ value, and the functions that make its type.
template <class Value>
struct Holder {
  PyObject head;
  Value value;

  static Value& of(PyObject* object) { return reinterpret_cast<Holder*>(object)->value; }

  static PyObject* create(PyTypeObject* type, PyObject* /*args*/, PyObject* /*keywords*/) {
    PyObject* object = type->tp_alloc(type, 0);
    if (object != nullptr) new (&of(object)) Value();
    return object;
  }

  static void destroy(PyObject* object) {
    PyTypeObject* type = Py_TYPE(object);
    of(object).~Value();
    type->tp_free(object);
    Py_DECREF(type);
  }

  static py::object make_type(const char* name, std::vector<PyType_Slot> slots) {
    slots.push_back({Py_tp_new, reinterpret_cast<void*>(create)});
    slots.push_back({Py_tp_dealloc, reinterpret_cast<void*>(destroy)});
    slots.push_back({0, nullptr});
    PyType_Spec spec{name, sizeof(Holder), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots.data()};
    return checked(PyType_FromSpec(&spec));
  }
};

}  // namespace cnlm
