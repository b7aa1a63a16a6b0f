#include "python/convert.hpp"

#include <chrono>
#include <string>

namespace cnlm {

Utf8::Utf8(py::handle text) : owner_(py::reinterpret_borrow<py::object>(text)) {
  if (PyUnicode_Check(text.ptr())) {
    Py_ssize_t size = 0;
    if (const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size)) {
      view_ = {bytes, static_cast<size_t>(size)};
      return;
    }
    PyErr_Clear();
    owner_ = checked(PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogatepass"));
  } else if (!PyBytes_Check(text.ptr())) {
    throw py::type_error("Cannot convert " + std::string(py::repr(py::type::handle_of(text))) + " to string");
  }
  view_ = {PyBytes_AS_STRING(owner_.ptr()), static_cast<size_t>(PyBytes_GET_SIZE(owner_.ptr()))};
}

Utf8List Utf8List::of_lines(py::handle lines, const Convert& convert) {
  if (!PyBytes_Check(lines.ptr())) return Utf8List(lines, convert);
  Utf8List list;
  std::string_view rest = list.owners_.emplace_back(convert(lines)).view();
  for (size_t end = 0; (end = rest.find('\n')) != std::string_view::npos; rest.remove_prefix(end + 1))
    list.views_.push_back(rest.substr(0, end));
  return list;
}

Utf8List::Utf8List(py::handle texts, const Convert& convert) {
  if (PyUnicode_Check(texts.ptr()) || PyBytes_Check(texts.ptr())) {
    throw py::type_error("expected a sequence of strings, not one string; wrap it in a list");
  }
  // The tuple is a copy that no other thread can change. Its strings are scattered in memory, so they are prefetched.
  constexpr Py_ssize_t kStringsAhead = 16;
  const py::object all = checked(PySequence_Tuple(texts.ptr()));
  const Py_ssize_t size = PyTuple_GET_SIZE(all.ptr());
  owners_.reserve(static_cast<size_t>(size));
  views_.reserve(static_cast<size_t>(size));
  for (Py_ssize_t i = 0; i < size; ++i) {
    prefetch_line(reinterpret_cast<const char*>(PyTuple_GET_ITEM(all.ptr(), std::min(i + kStringsAhead, size - 1))) +
                  sizeof(PyObject));
    views_.push_back(owners_.emplace_back(convert(PyTuple_GET_ITEM(all.ptr(), i))).view());
  }
}

py::str to_str(std::string_view utf8) {
  return checked(PyUnicode_DecodeUTF8(utf8.data(), static_cast<Py_ssize_t>(utf8.size()), "surrogatepass"));
}

py::str printable(std::string_view text) {
  return checked(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "backslashreplace"));
}

void require_token(py::handle token) {
  if (!PyUnicode_Check(token.ptr())) {
    const char* cure = token.is_none() ? "; give the padding symbols, as pad_both_ends does"
                       : py::isinstance<py::iterable>(token) && !PyBytes_Check(token.ptr())
                           ? "; the text is nested one level too deep"
                           : "; convert it to one";
    throw py::type_error(std::string("a token must be a str, not ") + Py_TYPE(token.ptr())->tp_name + cure);
  }
}

Runner make_runner(unsigned threads, py::handle progress) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL can mean a wait, so it is done only now and then, and when a stage is complete.
  constexpr std::chrono::milliseconds kPause(50);
  return {std::max(threads, 1U),
          [progress, kPause, due = Clock::now() + kPause](std::string_view stage, u64 done, u64 total) mutable {
            if (done < total && Clock::now() < due) return;
            const WithGilAgain gil;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            if (progress && !progress.is_none()) progress(stage, done, total);
            due = Clock::now() + kPause;
          }};
}

Workspace& shared_workspace() {
  static Workspace workspace;
  return workspace;
}

}  // namespace cnlm
