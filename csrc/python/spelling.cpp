#include "python/spelling.hpp"

#include <algorithm>
#include <array>
#include <string>

namespace cnlm {
namespace {

py::object normalized(py::handle text) { return py::module_::import("unicodedata").attr("normalize")("NFC", text); }

// Returns whether NFC leaves a character alone whatever stands before it. Only marks and Hangul's letters join one
// before, apart from a few letters of the rare scripts between the basic plane and the emoji.
[[gnu::noinline]] bool look_up_stable(Py_UCS4 code) {
  if ((code >= 0x1100 && code < 0x1200) || (code >= 0x10000 && code < 0x1F000)) return false;
  const py::object character = checked(PyUnicode_FromOrdinal(static_cast<int>(code)));
  const auto category = py::module_::import("unicodedata").attr("category")(character).cast<std::string>();
  return category[0] != 'M' && normalized(character).equal(character);
}

bool is_stable(Py_UCS4 code) {
  enum Knowledge : u8 { kNotAsked, kStable, kUnstable };
  static std::array<Knowledge, 0x110000> known;  // An entry for each code point, guarded by the GIL.
  if (code >= known.size()) return true;
  if (known[code] == kNotAsked) known[code] = look_up_stable(code) ? kStable : kUnstable;
  return known[code] == kStable;
}

// Returns where the first character from byte `i` on that NFC might change begins, or the size if there is none. Bytes
// that are not UTF-8 may be taken for one, which costs only time.
size_t find_unstable(std::string_view text, size_t i) {
  // Nothing below U+0300 composes, and only characters from there on begin with such a byte.
  constexpr u8 kFirstByteOfMarks = 0xCC;
  constexpr u64 kHighBits = 0x8080808080808080;
  for (; i < text.size(); ++i) {
    while (i + 8 < text.size() && (load<u64>(&text[i]) & kHighBits) == 0) i += 8;
    const auto first = static_cast<u8>(text[i]);
    if (first < kFirstByteOfMarks) continue;
    const auto size = static_cast<size_t>(std::min(std::countl_one(first), 4));
    Py_UCS4 code = first & (0x7FU >> size);
    for (const char next : text.substr(i + 1, size - 1)) code = code << 6 | (next & 0x3F);
    if (!is_stable(code)) break;
  }
  return i;
}

bool is_latin_1(py::handle text) {
  return PyUnicode_Check(text.ptr()) && PyUnicode_KIND(text.ptr()) == PyUnicode_1BYTE_KIND;
}

py::bytes composed_bytes(std::string_view token) {
  const py::object decoded =
      checked(PyUnicode_DecodeUTF8(token.data(), static_cast<Py_ssize_t>(token.size()), "surrogateescape"));
  return checked(PyUnicode_AsEncodedString(normalized(decoded).ptr(), "utf-8", "surrogateescape"));
}

}  // namespace

py::str composed(const py::str& text) {
  if (is_latin_1(text)) return text;
  for (Py_ssize_t i = 0; i < PyUnicode_GET_LENGTH(text.ptr()); ++i) {
    if (!is_stable(PyUnicode_READ_CHAR(text.ptr(), i))) return normalized(text);
  }
  return text;
}

Utf8 Speller::word(py::handle token) const {
  Utf8 given(token);
  const std::string_view bytes = given.view();
  if (!composes || is_latin_1(token) || find_unstable(bytes, 0) == bytes.size() || scorer.knows(bytes)) return given;
  return Utf8(composed_bytes(bytes));
}

Utf8 Speller::text(py::handle tokens) const {
  Utf8 given(tokens);
  if (!composes || is_latin_1(tokens)) return given;
  const std::string_view bytes = given.view();
  std::string spelt;
  size_t copied = 0;
  for (size_t begin = 0, end = 0; (begin = find_unstable(bytes, end)) < bytes.size();) {
    end = end_of_token(bytes, begin);
    while (begin > 0 && !is_space(bytes[begin - 1])) --begin;
    const std::string_view token = bytes.substr(begin, end - begin);
    if (scorer.knows(token)) continue;
    (spelt += bytes.substr(copied, begin - copied)) += std::string_view(composed_bytes(token));
    copied = end;
  }
  return copied == 0 ? given : Utf8(py::bytes(spelt += bytes.substr(copied)));
}

Word to_word(const IdScorer& scorer, bool composes, py::handle token) {
  require_token(token);
  return scorer.find(Speller{scorer, composes}.word(token).view());
}

std::vector<Word> to_words(const IdScorer& scorer, bool composes, py::handle tokens) {
  std::vector<Word> words;
  for_each_item(tokens, [&](py::handle token) { words.push_back(to_word(scorer, composes, token)); });
  return words;
}

}  // namespace cnlm
