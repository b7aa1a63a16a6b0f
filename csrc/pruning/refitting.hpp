// Weighs the n-grams that pruning has left, so that they fit the text that the whole model would generate.
#pragma once

#include "pruning/usage.hpp"

namespace cnlm {

// Removes the n-grams that do not stay, and any lengths that have none left. Each n-gram that stays must have its
// prefix and its suffix stay. The rest get the weights that make `usage`, which is the whole model's, most likely. They
// sum to 1, less what the usage has as lost.
void keep_and_refit(const PerNgram<bool>& stays, Usage usage, LinkedNgrams& ngrams, const Runner& runner);

}  // namespace cnlm
