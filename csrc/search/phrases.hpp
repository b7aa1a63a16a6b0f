// Finds phrases in the training text. It needs only the index's successors, so the model's order sets no limit.
#pragma once

#include <span>

#include "index/index.hpp"

namespace cnlm {

// Stands for a token that the vocabulary lacks. Unlike kUnknown, which a text may hold, it matches nothing.
inline constexpr Word kAbsentWord = ~Word{0};

// Returns the id to match for a token, given the id that the vocabulary has for it. Only a token that is spelt <unk>,
// or as the model's `unknown_label`, matches the text's unknown words.
inline Word word_to_match(Word word, std::string_view token, std::string_view unknown_label) {
  return word != kUnknown || token == kSpecialWords[kUnknown] || token == unknown_label ? word : kAbsentWord;
}

// Returns the rows at which a phrase ends, which are as many as its occurrences. A <s> matches only as the phrase's
// first word, and a </s> as its last. The phrase must not be empty.
Index::Range rows_of_phrase(const Index& index, std::span<const Word> phrase);

// Sets `lengths[i]` to the length of the longest phrase that ends at `tokens[i]` and occurs in the training text. The
// tokens are whole sentences, each with its </s> and without its <s>, which nevertheless counts in a length.
//
// A length below kMaxOrder - 1 is exact, and so is one that reaches <s>. Another may fall short, but only where over
// kMaxOrder of the phrase's suffixes have different counts, as in a long run of one word.
void match_lengths(const Index& index, std::span<const Word> tokens, std::span<u32> lengths);

}  // namespace cnlm
