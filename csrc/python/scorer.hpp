// The Python object that holds a Scorer, and the conversion of its results to Python's lists and arrays.
#pragma once

#include "python/spelling.hpp"
#include "scoring/batches.hpp"

namespace cnlm {

// What Python knows as a Scorer.
struct OpenScorer {
  std::shared_ptr<const Scorer> scorer;
  u64 fingerprint = 0;  // Marks the states that it writes, so it is never 0.
  bool composes = false;

  Speller speller() const { return {*scorer, composes}; }
};

// By id.
py::list list_words(const Vocabulary& vocabulary);

// Arrays of each token's log10 probability, length and word, and of each sentence's number of tokens.
py::tuple token_columns(const std::vector<Scores>& parts);

}  // namespace cnlm
