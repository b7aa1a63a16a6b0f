// Measures how much of a text is repeated or copied, from a sample of its passages in random order.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "index/index.hpp"
#include "index/text.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Describes how much a training text repeats itself, which decides how a method is fitted on it.
struct Repetition {
  // The share of the tokens that would go if only one of each set of copies were kept. It is a half for a text that has
  // everything twice.
  double repeated_share = 0;
  // How far the text is like a closed grammar, in which even a new line has no new pair of words. It is from 0 to 1.
  double closedness = 0;
  // The mean information in a token, as Copies measures it, with each set of copies counted once.
  double bits_per_token = 0;

  // Below this `repeated_share`, a fit that ignores the copies loses under 1% on new text.
  static constexpr double kLeastRepetitiveShare = 0.06;

  bool is_repetitive() const { return repeated_share >= kLeastRepetitiveShare; }
  bool is_closed() const { return closedness > 0; }
  // Returns whether a plain leave-one-out fit on the text would be too sure of long matches.
  bool misleads_a_fit() const { return is_repetitive() || is_closed(); }
  // Returns the total weight that a fit's examples of new text should have, where those with copies total 1. It falls
  // below 1 once over three quarters of the text is repeated, since more copies are then much the likelier.
  double weight_of_new_text() const { return std::min(1.0, 2 * std::sqrt(1 - repeated_share)); }
};

// Estimates how the text of `index` repeats, from the first passages of `sample`, a random sample of that text.
Repetition measure_repetition(const Index& index, std::span<const Passage> sample, const Runner& runner);

// Returns the share of the predicted tokens of `sample`, which is from another text, that have a copy in `index`.
double copied_share(const Index& index, std::span<const Passage> sample, const Runner& runner);

}  // namespace cnlm
