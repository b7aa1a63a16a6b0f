// Defines a pattern, which says how much a skipgram restaurant sees of each of the last words, and of the word to
// predict.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// How much of a word is seen, from nothing to the word itself. Each broad class is a union of classes.
enum class View : u8 { kSkip, kBroadClass, kClass, kWord };
// The letter of each View in a written pattern.
inline constexpr std::string_view kViewLetters = "_bcw";
// The most positions that a pattern's context can have.
inline constexpr size_t kLongestPattern = 5;

// A kind of context, and what is predicted from it.
struct Pattern {
  std::vector<View> context;  // The view of each earlier word, nearest first. The last is never a skip.
  View target = View::kWord;  // Whether the word, its class or its broad class is predicted.

  // Returns the pattern that `text` spells, without checking it. "wc>c" predicts the class, given the last word and the
  // class of the word before that. With no ">", the word is predicted.
  static Pattern parse(std::string_view text) {
    Pattern pattern;
    const size_t arrow = std::min(text.find('>'), text.size());
    for (const char letter : text.substr(0, arrow))
      pattern.context.push_back(static_cast<View>(kViewLetters.find(letter)));
    if (arrow < text.size()) pattern.target = static_cast<View>(kViewLetters.find(text.back()));
    return pattern;
  }
  // Returns the pattern of an ordinary n-gram context, which predicts the word from the last `length` words.
  static Pattern plain(size_t length) { return {std::vector(length, View::kWord)}; }

  bool operator==(const Pattern&) const = default;

  // Returns how many positions in a row, from the nearest, see the word itself.
  size_t leading_words() const {
    return static_cast<size_t>(std::ranges::find_if(context, [](View view) { return view != View::kWord; }) -
                               context.begin());
  }
  // Returns whether the pattern is an ordinary n-gram context, with no skips or classes.
  bool is_plain() const { return target == View::kWord && leading_words() == context.size(); }
  // Returns whether the target or any position of the context has this view.
  bool uses(View view) const { return target == view || std::ranges::count(context, view) > 0; }

  // Returns whether `other` sees all that this pattern does, and more.
  bool is_coarser_than(const Pattern& other) const {
    return *this != other && target <= other.target && context.size() <= other.context.size() &&
           std::equal(context.begin(), context.end(), other.context.begin(), std::less_equal());
  }
};

}  // namespace cnlm
