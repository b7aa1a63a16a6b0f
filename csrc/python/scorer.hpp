// The Python object that holds a Scorer, and the conversion of its results to Python's lists and arrays.
#pragma once

#include "python/spelling.hpp"
#include "scoring/batches.hpp"

namespace cnlm {

// A Scorer as Python holds it, with what the bindings need to know beside it.
struct OpenScorer {
  std::shared_ptr<const Scorer> scorer;
  u64 fingerprint = 0;    // This marks the states that the scorer writes, and is never 0.
  bool composes = false;  // Whether the model's text had its accents composed (NFC).

  Speller speller() const { return {*scorer, composes}; }
};

// Returns four numpy arrays: of each token's log10 probability, n-gram length and word id, and of each sentence's
// number of tokens.
py::tuple token_columns(const std::vector<Scores>& parts);

}  // namespace cnlm
