// The fields of a line of ARPA.
#pragma once

#include <optional>
#include <string_view>

#include "words/word.hpp"

namespace cnlm {

// Unlike in text, a vertical tab or a form feed can be part of a word.
inline bool parts_fields(char c) { return c == ' ' || c == '\t' || c == '\r'; }

// Takes the next field off the line. Empty at its end.
inline std::string_view take_field(std::string_view& line) {
  while (!line.empty() && parts_fields(line[0])) line.remove_prefix(1);
  size_t end = end_of_token(line, 0);
  while (end < line.size() && !parts_fields(line[end])) end = end_of_token(line, end + 1);
  const std::string_view field = line.substr(0, end);
  line.remove_prefix(end);
  return field;
}

// A decimal number or an infinity, whatever the locale.
std::optional<float> parse_real(std::string_view field);
std::optional<u64> parse_whole(std::string_view field);

}  // namespace cnlm
