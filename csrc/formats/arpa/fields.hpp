// Splits a line of ARPA into its fields, and parses its numbers.
#pragma once

#include <optional>
#include <string_view>

#include "words/word.hpp"

namespace cnlm {

// Kaldi's and SRILM's other spelling of the unknown word, which KenLM takes for <unk>.
inline constexpr std::string_view kOtherUnknown = "<UNK>";

// Returns whether a byte separates fields. Unlike in text, a vertical tab or a form feed can be part of a word.
inline bool parts_fields(char c) { return c == ' ' || c == '\t' || c == '\r'; }

// Removes the next field from the start of `line` and returns it. Returns an empty view if there is none.
inline std::string_view take_field(std::string_view& line) {
  while (!line.empty() && parts_fields(line[0])) line.remove_prefix(1);
  size_t end = end_of_token(line, 0);
  while (end < line.size() && !parts_fields(line[end])) end = end_of_token(line, end + 1);
  const std::string_view field = line.substr(0, end);
  line.remove_prefix(end);
  return field;
}

// Returns the decimal number or infinity that a field holds, whatever the locale, or nothing if it holds anything else.
std::optional<float> parse_real(std::string_view field);
// Returns the whole number that a field holds, or nothing if it holds anything but digits.
std::optional<u64> parse_whole(std::string_view field);

}  // namespace cnlm
