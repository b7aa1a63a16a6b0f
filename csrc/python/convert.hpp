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

// Takes the result of a CPython call.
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

// Many of them, which can be read without the GIL.
class Utf8List {
 public:
  using Convert = std::function<Utf8(py::handle text)>;

  explicit Utf8List(py::handle texts, const Convert& convert = as_given);
  // The same, but one bytes object is taken for lines that each end in a line feed.
  static Utf8List of_lines(py::handle lines, const Convert& convert = as_given);

  std::span<const std::string_view> views() const { return views_; }

 private:
  Utf8List() = default;
  static Utf8 as_given(py::handle text) { return Utf8(text); }

  std::vector<Utf8> owners_;
  std::vector<std::string_view> views_;
};

py::str to_str(std::string_view utf8);
// For a message that quotes a file, and so may not be UTF-8.
py::str printable(std::string_view text);

inline std::span<const u8> to_span(std::string_view bytes) {
  return {reinterpret_cast<const u8*>(bytes.data()), bytes.size()};
}

inline py::buffer_info to_buffer(const Image& image) {
  return {image.bytes().data(), static_cast<py::ssize_t>(image.bytes().size())};
}

// The name and the size of each.
std::vector<std::pair<py::bytes, size_t>> list_sections(const Image& image);

// A token must be a str.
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

// Lets Ctrl-C stop the work, and calls `progress(stage, done, total)` unless it is None. The runner
// borrows `progress`, and is for use with the GIL released.
Runner make_runner(unsigned threads, py::handle progress = {});

// For use with the GIL held, by code that runs no Python while it has it.
Workspace& shared_workspace();

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

}  // namespace cnlm
