// Word ids, the special words, the limits on a model's size, and how tokenised text is cut into words.
#pragma once

#include <array>
#include <string_view>

#include "util/types.hpp"

namespace cnlm {

using Word = u32;

// The same ids as in lmplz.
inline constexpr Word kUnknown = 0;
inline constexpr Word kBegin = 1;
inline constexpr Word kEnd = 2;
inline constexpr std::array<std::string_view, 3> kSpecialWords{"<unk>", "<s>", "</s>"};

// The longest n-gram the index knows. It bounds the work for a token, however long the match.
inline constexpr u32 kMaxOrder = 255;
// Tokens, counting <s> and </s>.
inline constexpr u64 kMaxRows = (u64{1} << 36) - 1;
// Up to here every count fits a lane of 32 bits. The fast layout and the slower methods go no further.
inline constexpr u32 kMaxSmallRows = (u32{1} << 31) - 1;
inline constexpr u64 kMaxWords = 100'000'000;
inline constexpr size_t kMaxWordBytes = 1 << 20;

// ASCII white space, as in KenLM.
inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

// Skips eight bytes at a time, up to the first that is a space or a control character.
inline size_t end_of_token(std::string_view text, size_t i) {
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

template <class Visit>
void for_each_token(std::string_view text, Visit&& visit) {
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = end_of_token(text, start);
    if (end > start) visit(std::string_view(text.data() + start, end - start));
  }
}

}  // namespace cnlm
