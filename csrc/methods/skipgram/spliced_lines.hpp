// Makes up lines that leave a closed grammar, which none of its own lines do, so that a fit keeps room for them.
#pragma once

#include <vector>

#include "methods/skipgram/held_out.hpp"

namespace cnlm {

// Appends made-up passages that begin as lines of `text` do, and then jump from place to place in it. Their weights are
// in proportion to the text's closedness and to `other_weight`, the total weight of the tokens that they are to be
// fitted beside.
void add_spliced_lines(const Text& text, const Repetition& repetition, double other_weight,
                       std::vector<WeightedPassage>& passages);

}  // namespace cnlm
