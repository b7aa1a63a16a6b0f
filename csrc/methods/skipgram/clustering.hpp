// Exchange clustering (Kneser and Ney, 1993): moves one word at a time to the class under which a class
// bigram model gives the text the most probability.
#pragma once

#include <vector>

#include "index/text.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Who stands next to whom, and how often.
struct Bigrams {
  struct Pair {
    u32 left;
    u32 right;
    u32 count;
  };

  // Of a text. <s> and </s> are both kEnd.
  Bigrams(const Text& text, u32 words);
  // Of the classes of other items.
  Bigrams(const Bigrams& items, const std::vector<u16>& classes, u32 class_count);

  u32 size;
  std::vector<Pair> pairs;
};

// Improves `classes`, or starts afresh if it is empty. Item `boundary` is alone in class 0. Items that do
// not occur join the class with the most that occur once.
void cluster(const Bigrams& bigrams, u32 boundary, u32 class_count, size_t passes, std::vector<u16>& classes,
             const Runner& runner);

}  // namespace cnlm
