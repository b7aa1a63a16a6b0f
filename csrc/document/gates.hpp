// The gates: a small network that decides how far to trust each of a document's guesses, beside the model.
#pragma once

#include <span>
#include <vector>

#include "document/memory.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Mixes the model's probability of a word with the eight guesses of a DocumentMemory.
//
// One hidden layer turns the features of the history into odds for each guess, against odds of 1 for the model:
//   P(word) = (the model's probability + the sum of odds * share) / (1 + the sum of odds)
// The network never sees the word to come, so the mixture sums to 1 whatever its weights are. A Gates object never
// changes, so threads may share it.
class Gates {
 public:
  // Returns the default gates, which benchmarks/fit_gates.py fitted on several corpora and kinds of model.
  static const Gates& built_in();
  // Returns gates with small random weights, the same on every call, for a fit to start from.
  static Gates at_random();

  // Takes weights in the order that `weights` returns them. Throws std::invalid_argument if their number is wrong.
  explicit Gates(std::vector<LaneArray> weights);
  // Returns the hidden layer and then the output layer, each as its biases followed by the weights of each input.
  std::span<const LaneArray> weights() const { return weights_; }

  // Sets `probabilities[i]` to the mixed probability of the word that `inputs[i]` describes. There may be at most
  // DocumentMemory::kTokensAtOnce inputs.
  void predict(std::span<const GateInputs> inputs, std::span<double> probabilities) const;
  // Returns the odds of each guess against the model. They depend only on the history, so they serve every word.
  LaneArray odds(const GateInputs& inputs) const;
  // Returns the mixed probability of one word, given the odds for its history.
  static double predict(const LaneArray& odds, const GateInputs& inputs);

  // The settings of a fit.
  struct Fitting {
    size_t passes;          // The number of passes through the examples.
    float rate;             // Adam's first learning rate.
    float prior_precision;  // The precision of a Gaussian prior that is centred on the starting weights.
  };
  // Returns gates that are fitted to the likelihood of `examples`, starting from this object's weights. Shuffles the
  // examples in place. The result is the same for any number of threads.
  Gates fitted(std::span<GateInputs> examples, Fitting fitting, const Runner& runner) const;

 private:
  std::vector<LaneArray> weights_;
};

}  // namespace cnlm
