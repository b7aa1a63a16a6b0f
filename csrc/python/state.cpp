#include "python/state.hpp"

#include <string>

#include "python/docstrings.hpp"

namespace cnlm {
namespace {

using StateHolder = Holder<OwnedState>;

PyTypeObject* state_type = nullptr;

PyObject* compare_states(PyObject* left, PyObject* right, int operation) {
  if (!PyObject_TypeCheck(right, state_type)) Py_RETURN_NOTIMPLEMENTED;
  Py_RETURN_RICHCOMPARE(StateHolder::of(left).identity(), StateHolder::of(right).identity(), operation);
}

Py_hash_t hash_state(PyObject* object) {
  // The result must not be negative, since -1 tells CPython of an error.
  return static_cast<Py_hash_t>(StateHolder::of(object).hash() >> 1);
}

PyObject* copy_state(PyObject* object, PyObject* /*memo*/) {
  return guarded([&] {
    py::object copy = checked(StateHolder::create(state_type, nullptr, nullptr));
    StateHolder::of(copy.ptr()) = StateHolder::of(object);
    return copy;
  });
}

}  // namespace

OwnedState& state_value(PyObject* object, const char* argument) {
  if (!PyObject_TypeCheck(object, state_type)) {
    throw py::type_error(std::string("Argument '") + argument +
                         "' has incorrect type (expected nltk_cnlm.kenlm.State, got " + Py_TYPE(object)->tp_name + ")");
  }
  return StateHolder::of(object);
}

void bind_state(py::module_& module) {
  static PyMethodDef methods[] = {
      {"__copy__", copy_state, METH_NOARGS, nullptr}, {"__deepcopy__", copy_state, METH_VARARGS, nullptr}, {}};
  py::object type =
      StateHolder::make_type("nltk_cnlm.kenlm.State", {{Py_tp_richcompare, reinterpret_cast<void*>(compare_states)},
                                                       {Py_tp_hash, reinterpret_cast<void*>(hash_state)},
                                                       {Py_tp_methods, methods},
                                                       {Py_tp_doc, const_cast<char*>(docstrings::kState)}});
  module.attr("State") = type;
  state_type = reinterpret_cast<PyTypeObject*>(type.release().ptr());
}

}  // namespace cnlm
