// Groups words into classes by exchange clustering (Kneser and Ney, 1993), which moves one word at a time to the class
// under which a class bigram model gives the text the most probability.
#pragma once

#include <vector>

#include "index/text.hpp"
#include "util/runner.hpp"

namespace cnlm {

// The count of each pair of adjacent items. An item is a word, or a class when classes are themselves clustered.
struct Bigrams {
  struct Pair {
    u32 left;
    u32 right;
    u32 count;
  };

  // Counts the pairs of words in a text whose vocabulary has `words` words. <s> and </s> both count as kEnd.
  Bigrams(const Text& text, u32 words);
  // Counts the pairs of classes, given the pairs of `items` and each item's class.
  Bigrams(const Bigrams& items, const std::vector<u16>& classes, u32 class_count);

  u32 size;  // The number of items. Their ids are below this.
  std::vector<Pair> pairs;
};

// Sets `classes[item]` to a class below `class_count` for each item, in up to `passes` passes over the items. It starts
// from `classes` as they are, or afresh if that is empty. The item `boundary` is alone in class 0. Items that never
// occur join the class that has the most items that occur once.
void cluster(const Bigrams& bigrams, u32 boundary, u32 class_count, size_t passes, std::vector<u16>& classes,
             const Runner& runner);

}  // namespace cnlm
