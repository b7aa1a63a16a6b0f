#include "formats/printing.hpp"

#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace cnlm {
namespace {

template <class... Arguments>
void append_number(std::string& text, Arguments... arguments) {
  std::array<char, 512> digits;  // The largest double has 309 digits.
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), arguments...).ptr);
}

// Appends a score with the fewest digits that give the same float, as KenLM prints.
void append_score(std::string& text, double log10) {
  append_number(text, static_cast<float>(log10), std::chars_format::fixed);
}

}  // namespace

std::string query_text(std::span<const std::string_view> sentences, const TokenColumns& scores, bool show_words,
                       bool show_totals) {
  const auto [log10s, lengths, words, sizes] = scores;
  const u64 tokens = std::accumulate(sizes.begin(), sizes.end(), u64{0});
  if (sizes.size() != sentences.size() || log10s.size() != tokens || lengths.size() != tokens || words.size() != tokens)
    throw std::invalid_argument("the scores are not those of these lines");

  std::string text;
  std::vector<std::string_view> spellings;
  for (size_t line = 0, token = 0; line < sizes.size(); ++line) {
    spellings.clear();
    if (show_words) {
      for_each_token(sentences[line], [&](std::string_view spelling) { spellings.push_back(spelling); });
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
  return text;
}

std::string totals_text(std::span<const double> log10s, std::span<const u64> tokens, std::span<const u64> unknown,
                        const std::array<std::string, 5>& labels, bool as_json) {
  if (tokens.size() != log10s.size() || unknown.size() != log10s.size())
    throw std::invalid_argument("the totals differ in number");
  std::string text;
  const auto append_real = [&](double value, std::chars_format format, int precision) {
    if (!as_json || std::isfinite(value)) return append_number(text, value, format, precision);
    if (std::isnan(value)) return void(text += "null");
    append_number(text, std::copysign(std::numeric_limits<double>::max(), value));
  };
  for (size_t i = 0; i < log10s.size(); ++i) {
    text += labels[0];
    append_real(log10s[i], std::chars_format::fixed, 6);
    append_number(text += labels[1], tokens[i]);
    append_number(text += labels[2], unknown[i]);
    text += labels[3];
    append_real(std::pow(10.0, -log10s[i] / static_cast<double>(tokens[i])), std::chars_format::general, 8);
    text += labels[4];
  }
  return text;
}

}  // namespace cnlm
