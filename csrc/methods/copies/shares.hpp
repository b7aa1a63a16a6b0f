// Measures how much of a text is repeated or copied, from a sample of its passages in random order.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "index/index.hpp"
#include "index/text.hpp"
#include "util/runner.hpp"

namespace cnlm {

// How a training text repeats itself.
struct Repetition {
  // The share of its tokens that would go if only one of each set of copies were kept: a half, if it has everything
  // twice.
  double repeated_share = 0;
  // From 0 to 1, how far it is like a closed grammar, in which even a new line has no new pair of words.
  double closedness = 0;
  // The mean information in a token, as Copies measures it, with each set of copies counted once.
  double bits_a_token = 0;

  // Below this share, a fit that ignores the copies loses under 1% on new text.
  bool is_repetitive() const { return repeated_share >= 0.06; }
  bool is_closed() const { return closedness > 0; }
  bool misleads_a_fit() const { return is_repetitive() || is_closed(); }
  // What a fit's examples of new text should weigh together, beside 1 for those with copies. It falls below 1 once over
  // three quarters of the text is repeated, since more copies are then much the likelier.
  double weight_of_new_text() const { return std::min(1.0, 2 * std::sqrt(1 - repeated_share)); }
};

Repetition measure_repetition(const Index& index, std::span<const Passage> sample, const Runner& runner);

// The share of another text's tokens that have a copy in the training text.
double copied_share(const Index& index, std::span<const Passage> sample, const Runner& runner);

}  // namespace cnlm
