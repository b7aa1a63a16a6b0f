// Splits the training text into passages to fit on and the rest to count.
//
// Classes that were learned on a token flatter it, so leave-one-out will not do. Whole blocks are held out, as a
// document would be. If the text repeats, some blocks take their copies out with them, so that they are new to the
// rest.
#pragma once

#include <vector>

#include "methods/method.hpp"

namespace cnlm {

struct WeightedPassage {
  Passage passage;
  float weight = 1;  // Of each of its tokens in a fit.
};

struct HeldOut {
  Text rest;
  Text originals_of_rest;                 // Empty unless the text is repetitive.
  std::vector<WeightedPassage> passages;  // In random order.
};

// `text` is that of the training's index. `is_original` is from `find_originals`, or empty if the text is not
// repetitive.
HeldOut hold_out(const Text& text, const std::vector<bool>& is_original, const Training& training);

}  // namespace cnlm
