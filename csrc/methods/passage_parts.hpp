// Cuts a passage into parts that are short enough to walk at once, since a walk's memory grows with its matches.
#pragma once

#include <algorithm>
#include <span>

#include "index/text.hpp"

namespace cnlm {

// Some consecutive tokens of a passage: first those that are only history, and then those to predict.
struct PassagePart {
  std::span<const Word> tokens;
  size_t history;  // How many of `tokens` are only history.
  size_t start;    // The position of `tokens[0]` in the passage.
};

// Calls `visit(part)` on parts that predict each of the passage's predicted tokens once, in order, and at most
// `most_tokens` each. The first part gets `history` tokens of history, and each call of `visit` returns how many the
// next part should get. A part gets fewer if the passage has fewer before it.
template <class Visit>
void for_each_passage_part(const Passage& passage, size_t most_tokens, size_t history, Visit visit) {
  for (size_t next = passage.context; next < passage.tokens.size(); next += most_tokens) {
    history = std::min(history, next);
    const size_t start = next - history;
    const size_t count = std::min(most_tokens, passage.tokens.size() - next);
    history = visit(PassagePart{std::span(passage.tokens).subspan(start, history + count), history, start});
  }
}

}  // namespace cnlm
