// Provides a whole text as word ids in memory, and ways to cut it into stretches that are short enough to walk.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "util/buffer.hpp"
#include "words/word.hpp"

namespace cnlm {

// Sentences as word ids, end to end. One kEnd stands between two sentences, and one at either end of the text. No
// kBegin is stored. Every position but 0 is a token to predict.
using Text = Buffer<Word>;

// A stretch of one sentence with its history, in the form that Walker::walk takes. The tokens include <s> and </s> if
// they reach the ends of the sentence.
struct Passage {
  std::vector<Word> tokens;
  size_t context;  // The number of leading tokens that are only history, and are not to be predicted.
};

// Returns the passage that predicts positions [begin, end) of `text`, which must lie in one sentence and after position
// 0. Its history goes back to the sentence's <s>, or for kMaxOrder tokens if that is nearer.
Passage passage_at(const Text& text, size_t begin, size_t end);

// The most tokens in a stretch. This bounds the working space of one walk, however long a sentence is.
inline constexpr size_t kLongestStretch = 1024;

// Calls `visit(begin, end)` on each stretch of positions of `text`, in order. A stretch is a sentence with its </s>, or
// a part of at most kLongestStretch tokens of a longer sentence. The stretches cover every position but 0.
template <class Visit>
void for_each_stretch(const Text& text, Visit&& visit) {
  for (size_t begin = 1, end = 1; begin < text.size(); begin = end) {
    end = begin + 1;
    while (text[end - 1] != kEnd && end - begin < kLongestStretch) ++end;
    visit(begin, end);
  }
}

// Calls `visit(number, begin, end)` on the same stretches as `for_each_stretch`, numbered from 0.
template <class Visit>
void for_each_numbered_stretch(const Text& text, Visit&& visit) {
  size_t number = 0;
  for_each_stretch(text, [&](size_t begin, size_t end) { visit(number++, begin, end); });
}

// Returns a copy of `text` with only the stretches for which `keeps(number)` is true, numbered as by
// `for_each_numbered_stretch`. A sentence ends where a part of it is left out.
Text keep_stretches(const Text& text, const std::function<bool(size_t)>& keeps);

}  // namespace cnlm
