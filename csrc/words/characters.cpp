#include "words/characters.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "words/word.hpp"

namespace cnlm {
namespace {

// Appends each character of `word` to `out`, followed by a space. <unk> counts as one character, and so does <s> or
// </s> if it is the whole word.
void append_characters(std::string_view word, std::string& out) {
  const bool is_marker = word == kSpecialWords[kBegin] || word == kSpecialWords[kEnd];
  for (size_t size = 0; !word.empty(); word.remove_prefix(size)) {
    size = is_marker ? word.size() : word.starts_with(kSpecialWords[kUnknown]) ? kSpecialWords[kUnknown].size() : 1;
    while (size < word.size() && (word[size] & 0xC0) == 0x80) ++size;  // UTF-8 continuation bytes.
    for (const char byte : word.substr(0, size)) out += byte;
    out += ' ';
  }
}

// Does the work of `split_characters` for some whole lines, on one thread.
std::string split_lines_into_characters(std::string_view lines) {
  constexpr const char* kWordBreak = "\xE2\x96\x81 ";  // U+2581 in UTF-8, and a space.
  std::string out;
  out.reserve(3 * lines.size());  // A character gains a space, and a space becomes the four bytes of kWordBreak.
  for (size_t begin = 0, end = 0; begin < lines.size(); begin = end + 1) {
    end = std::min(lines.find('\n', begin), lines.size());
    bool is_first = true;
    for_each_token(lines.substr(begin, end - begin), [&](std::string_view word) {
      if (!std::exchange(is_first, false)) out += kWordBreak;
      append_characters(word, out);
    });
    if (!is_first) out.pop_back();
    if (end < lines.size()) out += '\n';
  }
  return out;
}

}  // namespace

std::string split_characters(std::string_view lines, const Runner& runner) {
  constexpr size_t kSliceBytes = 1 << 15;  // Each task takes this many bytes, and the rest of the last line.
  std::vector<std::string_view> slices;
  for (; !lines.empty(); lines.remove_prefix(slices.back().size()))
    slices.push_back(lines.substr(0, std::min(lines.find('\n', kSliceBytes), lines.size() - 1) + 1));
  if (slices.size() == 1) return split_lines_into_characters(slices[0]);
  std::vector<std::string> split(slices.size());
  runner.for_each(slices.size(), [&](size_t i, unsigned) { split[i] = split_lines_into_characters(slices[i]); });
  std::string all;
  for (const std::string& slice : split) all += slice;
  return all;
}

}  // namespace cnlm
