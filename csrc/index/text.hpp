// Sentences as word ids. One kEnd stands between two sentences, and one at either end.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "util/buffer.hpp"
#include "words/word.hpp"

namespace cnlm {

using Text = Buffer<Word>;

// A stretch of one sentence, in the form that the index is queried with: it has its own <s> and </s>
// where it reaches them. The first `context` tokens are only history.
struct Passage {
  std::vector<Word> tokens;
  size_t context;
};

// The passage that predicts positions [begin, end) of a text, which must lie in one sentence.
Passage passage_at(const Text& text, size_t begin, size_t end);

inline constexpr size_t kLongestStretch = 1024;

// Calls `visit(begin, end)` on stretches that cover every predicted position, none too long to walk at once.
template <class Visit>
void for_each_stretch(const Text& text, Visit&& visit) {
  for (size_t begin = 1, end = 1; begin < text.size(); begin = end) {
    end = begin + 1;
    while (text[end - 1] != kEnd && end - begin < kLongestStretch) ++end;
    visit(begin, end);
  }
}

// Likewise calls `visit(number, begin, end)`, where the stretches are numbered from 0.
template <class Visit>
void for_each_numbered_stretch(const Text& text, Visit&& visit) {
  size_t number = 0;
  for_each_stretch(text, [&](size_t begin, size_t end) { visit(number++, begin, end); });
}

// Returns the text of the stretches whose numbers pass `keeps`. A sentence ends where a part of it is left out.
Text keep_stretches(const Text& text, const std::function<bool(size_t)>& keeps);

}  // namespace cnlm
