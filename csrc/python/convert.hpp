// Conversions between Python's objects and the core's.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <functional>
#include <string_view>
#include <vector>

#include "python/gil.hpp"
#include "scoring/id_scorer.hpp"
#include "util/runner.hpp"

namespace cnlm {

namespace py = pybind11;

// Takes over the new reference that a CPython call returned, or throws the call's exception if it is null.
inline py::object checked(PyObject* result) {
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

// The bytes of a str or bytes object, which stay valid while this lives. Lone surrogates pass through.
class Utf8 {
 public:
  explicit Utf8(py::handle text);
  std::string_view view() const { return view_; }

 private:
  py::object owner_;
  std::string_view view_;
};

// The UTF-8 bytes of many str or bytes objects, which can be read without the GIL while this lives.
class Utf8List {
 public:
  using Convert = std::function<Utf8(py::handle text)>;

  // Takes each item of an iterable through `convert`. A lone string is refused, since it would give its characters.
  explicit Utf8List(py::handle texts, const Convert& convert = as_given);
  // Takes an iterable of lines, or one bytes object that holds lines which each end in a line feed.
  static Utf8List of_lines(py::handle lines, const Convert& convert = as_given);

  std::span<const std::string_view> views() const { return views_; }

 private:
  Utf8List() = default;
  static Utf8 as_given(py::handle text) { return Utf8(text); }

  std::vector<Utf8> owners_;
  std::vector<std::string_view> views_;
};

// Decodes UTF-8, letting lone surrogates through. Throws UnicodeDecodeError for any other bad bytes.
py::str to_str(std::string_view utf8);
// Decodes a message that may quote a file, writing any bytes that are not UTF-8 as escapes.
py::str printable(std::string_view text);

inline std::span<const u8> to_span(std::string_view bytes) {
  return {reinterpret_cast<const u8*>(bytes.data()), bytes.size()};
}

inline py::bytes to_bytes(std::span<const u8> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Throws TypeError, with advice on the likely mistake, unless the token is a str.
void require_token(py::handle token);

// Calls `visit` on each token of an iterable, which must not itself be a string.
template <class Visit>
void for_each_item(py::handle tokens, Visit visit) {
  if (PyUnicode_Check(tokens.ptr()) || PyBytes_Check(tokens.ptr())) {
    throw py::type_error(
        "expected a sequence of tokens, not a string; split it into words, or wrap one word in a list");
  }
  for (const py::handle token : tokens) visit(token);
}

// Returns a Runner that lets Ctrl-C stop the work, and calls `progress(stage, done, total)` unless it is None. The
// runner borrows `progress`, and is for use with the GIL released.
Runner make_runner(unsigned threads, py::handle progress = {});

// Returns a workspace that the GIL guards. The caller must hold the GIL, and run no Python while it uses the workspace.
Workspace& shared_workspace();

// An argument that numpy converts to a contiguous array of this type.
template <class T>
using NumpyArray = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> to_span(const NumpyArray<T>& array) {
  return {array.data(), static_cast<size_t>(array.size())};
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

}  // namespace cnlm
