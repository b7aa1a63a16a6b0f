// The output of `cnlm query` and `cnlm score`. Formatting it in Python takes longer than the scoring does.
#include <pybind11/stl.h>

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <string>

#include "python/bindings.hpp"
#include "python/convert.hpp"

namespace cnlm {
namespace {

template <class... Arguments>
void append_number(std::string& text, Arguments... arguments) {
  std::array<char, 512> digits;  // The largest double has 309.
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), arguments...).ptr);
}

// The fewest digits that give the same float, as KenLM prints.
void append_score(std::string& text, double log10) {
  append_number(text, static_cast<float>(log10), std::chars_format::fixed);
}

template <class T>
using Column = py::array_t<T, py::array::c_style | py::array::forcecast>;

py::bytes query_text(const py::object& lines,
                     const std::tuple<Column<double>, Column<u8>, Column<Word>, Column<u64>>& scores, bool show_words,
                     bool show_totals) {
  const auto view = [](const auto& column) { return std::span(column.data(), static_cast<size_t>(column.size())); };
  const auto log10s = view(std::get<0>(scores));
  const auto lengths = view(std::get<1>(scores));
  const auto words = view(std::get<2>(scores));
  const auto sizes = view(std::get<3>(scores));
  const auto sentences = Utf8List::of_lines(lines);
  const u64 tokens = std::accumulate(sizes.begin(), sizes.end(), u64{0});
  if (sizes.size() != sentences.views().size() || log10s.size() != tokens || lengths.size() != tokens ||
      words.size() != tokens)
    throw py::value_error("the scores are not those of these lines");

  std::string text;
  std::vector<std::string_view> spellings;
  for (size_t line = 0, token = 0; line < sizes.size(); ++line) {
    spellings.clear();
    if (show_words) {
      for_each_token(sentences.views()[line], [&](std::string_view spelling) { spellings.push_back(spelling); });
      spellings.push_back(kSpecialWords[kEnd]);
    }
    double total = 0;
    u64 unknown = 0;
    for (size_t i = 0; i < sizes[line]; ++i, ++token) {
      total += log10s[token];
      unknown += words[token] == kUnknown ? 1 : 0;
      if (!show_words) continue;
      append_number((text += spellings.at(i)) += '=', words[token]);
      append_number(text += ' ', lengths[token]);
      append_score(text += ' ', log10s[token]);
      text += '\t';
    }
    if (!show_totals) continue;
    append_score(text += "Total: ", total);
    append_number(text += " OOV: ", unknown);
    text += '\n';
  }
  return {text};
}

// A label goes before each of a line's four numbers, and one after them. JSON has no infinity, so `as_json` writes the
// largest number in its place.
py::str totals_text(const std::tuple<std::vector<double>, std::vector<u64>, std::vector<u64>>& totals,
                    const std::array<std::string, 5>& labels, bool as_json) {
  const auto& [log10s, tokens, unknown] = totals;
  std::string text;
  const auto append_real = [&](double value, std::chars_format format, int precision) {
    if (!as_json || std::isfinite(value)) return append_number(text, value, format, precision);
    if (std::isnan(value)) return void(text += "null");
    append_number(text, std::copysign(std::numeric_limits<double>::max(), value));
  };
  for (size_t i = 0; i < log10s.size(); ++i) {
    text += labels[0];
    append_real(log10s[i], std::chars_format::fixed, 6);
    append_number(text += labels[1], tokens.at(i));
    append_number(text += labels[2], unknown.at(i));
    text += labels[3];
    append_real(std::pow(10.0, -log10s[i] / static_cast<double>(tokens[i])), std::chars_format::general, 8);
    text += labels[4];
  }
  return to_str(text);
}

}  // namespace

void bind_printing(py::module_& module) {
  module.def("query_text", query_text);
  module.def("totals_text", totals_text);
}

}  // namespace cnlm
