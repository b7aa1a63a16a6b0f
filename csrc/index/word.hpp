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
inline constexpr u64 kMaxRows = (u64{1} << 31) - 1;
inline constexpr u64 kMaxWords = 100'000'000;
inline constexpr size_t kMaxWordBytes = 1 << 20;

// ASCII white space, as in KenLM.
inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

template <class Visit>
void for_each_token(std::string_view text, Visit&& visit) {
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t start = i;
    while (i < text.size() && !is_space(text[i])) ++i;
    if (i > start) visit(std::string_view(text.data() + start, i - start));
  }
}

}  // namespace cnlm
