#include "python/composing.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "python/convert.hpp"

namespace cnlm {
namespace {

py::object normalized(py::handle text) { return py::module_::import("unicodedata").attr("normalize")("NFC", text); }

// Whether NFC leaves a character alone whatever stands before it. Only marks and Hangul's letters join one
// before, apart from a few letters of the rare scripts between the basic plane and the emoji.
[[gnu::noinline]] bool look_up_stable(Py_UCS4 code) {
  if ((code >= 0x1100 && code < 0x1200) || (code >= 0x10000 && code < 0x1F000)) return false;
  const py::object character = checked(PyUnicode_FromOrdinal(static_cast<int>(code)));
  const auto category = py::module_::import("unicodedata").attr("category")(character).cast<std::string>();
  return category[0] != 'M' && normalized(character).equal(character);
}

template <class Character>
bool is_stable(std::span<const Character> text) {
  enum Knowledge : u8 { kNotAsked, kStable, kUnstable };
  static std::array<Knowledge, 0x110000> known;  // The GIL guards it.
  return std::ranges::all_of(text, [](Character code) {
    if (known[code] == kStable) [[likely]] {
      return true;
    }
    if (known[code] == kNotAsked) known[code] = look_up_stable(code) ? kStable : kUnstable;
    return known[code] == kStable;
  });
}

bool is_stable(PyObject* text) {
  const auto size = static_cast<size_t>(PyUnicode_GET_LENGTH(text));
  if (PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND) return true;
  if (PyUnicode_KIND(text) == PyUnicode_2BYTE_KIND) return is_stable<Py_UCS2>({PyUnicode_2BYTE_DATA(text), size});
  return is_stable<Py_UCS4>({PyUnicode_4BYTE_DATA(text), size});
}

py::object composed_bytes(py::handle text) {
  const std::string_view bytes = Utf8(text).view();
  // Nothing below U+0300 composes, and only characters from there on have such a byte.
  constexpr u8 kFirstByteOfMarks = 0xCC;
  u8 highest = 0;
  for (const char byte : bytes) highest = std::max(highest, static_cast<u8>(byte));
  if (highest < kFirstByteOfMarks) return py::reinterpret_borrow<py::object>(text);
  const py::object decoded =
      checked(PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "surrogateescape"));
  if (is_stable(decoded.ptr())) return py::reinterpret_borrow<py::object>(text);
  return checked(PyUnicode_AsEncodedString(normalized(decoded).ptr(), "utf-8", "surrogateescape"));
}

}  // namespace

py::object composed(py::handle text) {
  if (PyBytes_Check(text.ptr())) return composed_bytes(text);
  if (PyUnicode_Check(text.ptr()) && !is_stable(text.ptr())) return normalized(text);
  return py::reinterpret_borrow<py::object>(text);
}

}  // namespace cnlm
