// Defines word ids, the special words, the limits on a model's size, and how tokenised text is cut into words.
#pragma once

#include <array>
#include <string_view>

#include "util/types.hpp"

namespace cnlm {

// A word's id in a vocabulary.
using Word = u32;

// The ids of <unk>, <s> and </s>, which are the same as in KenLM's lmplz.
inline constexpr Word kUnknown = 0;
inline constexpr Word kBegin = 1;
inline constexpr Word kEnd = 2;
// The spellings of the special words, indexed by id.
inline constexpr std::array<std::string_view, 3> kSpecialWords{"<unk>", "<s>", "</s>"};

// The length of the longest n-gram that an index knows. It bounds the work for a token, however long the match.
inline constexpr u32 kMaxOrder = 255;
// The most tokens that an index can hold, counting <s> and </s>. It also serves as a mask of a row's 36 bits.
inline constexpr u64 kMaxRows = (u64{1} << 36) - 1;
// The most rows for which every count fits a signed lane of 32 bits. The fast layout, and the methods that lack
// `takes_large_text`, refuse a larger text.
inline constexpr u32 kMaxSmallRows = (u32{1} << 31) - 1;
// The most words in a vocabulary. Times kMaxRows it is below 2^63, as the index's keys must be.
inline constexpr u64 kMaxWords = 100'000'000;
// The most bytes in a word's spelling.
inline constexpr size_t kMaxWordBytes = 1 << 20;

// Returns whether `c` is ASCII white space, which is what separates tokens here and in KenLM.
inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

// Returns the index of the first white space in `text` at or after index `i`, or the text's size if there is none.
inline size_t end_of_token(std::string_view text, size_t i) {
  // Skip eight bytes at a time, up to the first byte that is a space or a control character.
  constexpr u64 kOnes = 0x0101010101010101;
  for (; i + 8 <= text.size(); i += 8) {
    const u64 bytes = load<u64>(&text[i]);
    if (const u64 low = (bytes - kOnes * (' ' + 1)) & ~bytes & kOnes * 0x80; low != 0) {
      i += std::countr_zero(low) / 8;
      break;
    }
  }
  while (i < text.size() && !is_space(text[i])) ++i;
  return i;
}

// Calls `visit(token)` on each token of `text` in order. Tokens are the non-empty runs between ASCII white space, and
// are passed as views into `text`.
template <class Visit>
void for_each_token(std::string_view text, Visit&& visit) {
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = end_of_token(text, start);
    if (end > start) visit(std::string_view(text.data() + start, end - start));
  }
}

}  // namespace cnlm
