// What a restaurant sees of the last words, and of the word to predict.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// From coarse to fine. Each broad class is a union of classes.
enum class View : u8 { kSkip, kBroadClass, kClass, kWord };
inline constexpr std::string_view kViewLetters = "_bcw";
inline constexpr size_t kLongestPattern = 5;

struct Pattern {
  std::vector<View> context;  // Nearest first. The last is never a skip.
  View target = View::kWord;

  // Reads "wc>c": the class, given the last word and the class before it. The target may be left out.
  static Pattern parse(std::string_view text) {
    Pattern pattern;
    const size_t arrow = std::min(text.find('>'), text.size());
    for (const char letter : text.substr(0, arrow))
      pattern.context.push_back(static_cast<View>(kViewLetters.find(letter)));
    if (arrow < text.size()) pattern.target = static_cast<View>(kViewLetters.find(text.back()));
    return pattern;
  }
  static Pattern plain(size_t length) { return {std::vector(length, View::kWord)}; }

  bool operator==(const Pattern&) const = default;

  // The number of nearest positions that hold words.
  size_t leading_words() const {
    return static_cast<size_t>(std::ranges::find_if(context, [](View view) { return view != View::kWord; }) -
                               context.begin());
  }
  bool is_plain() const { return target == View::kWord && leading_words() == context.size(); }
  bool uses(View view) const { return target == view || std::ranges::count(context, view) > 0; }

  // Whether `other` sees all that this does, and more.
  bool is_coarser_than(const Pattern& other) const {
    return *this != other && target <= other.target && context.size() <= other.context.size() &&
           std::equal(context.begin(), context.end(), other.context.begin(), std::less_equal());
  }
};

}  // namespace cnlm
