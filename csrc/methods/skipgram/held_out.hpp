// Splits the training text into passages to fit `skipgram` on, and the rest to count.
//
// Classes that were learned on a token make that token look too likely, so leave-one-out will not do. Whole blocks are
// held out, as a document would be. If the text repeats, some blocks take their copies out with them, so that they are
// new to the rest.
#pragma once

#include <vector>

#include "methods/method.hpp"

namespace cnlm {

// A passage to fit on.
struct WeightedPassage {
  Passage passage;
  float weight = 1;  // The weight of each of its tokens in the fit.
};

// A training text, split for fitting.
struct HeldOut {
  Text rest;                              // The text to count.
  Text originals_of_rest;                 // `rest` without its copies, or empty if the text is not repetitive.
  std::vector<WeightedPassage> passages;  // The passages to fit on, in random order.
};

// Splits `text`, which is the text of `training.index`. `is_original` is from `find_originals`, or empty if the text is
// not repetitive. For a closed grammar, the passages also include made-up lines from `add_spliced_lines`.
HeldOut hold_out(const Text& text, const std::vector<bool>& is_original, const Training& training);

}  // namespace cnlm
