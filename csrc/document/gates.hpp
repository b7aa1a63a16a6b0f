// A small network that turns a document's inputs into the weight of each guess beside the model's own. It never sees
// the word to come, so the mixture sums to 1 whatever its weights are.
#pragma once

#include <span>
#include <vector>

#include "document/memory.hpp"
#include "util/runner.hpp"

namespace cnlm {

class Gates {
 public:
  // Fitted on several corpora and kinds of model.
  static const Gates& built_in();
  static Gates at_random();

  explicit Gates(std::vector<LaneArray> weights);
  std::span<const LaneArray> weights() const { return weights_; }

  // For as many as DocumentMemory takes at once.
  void predict(std::span<const GateInputs> inputs, std::span<double> probabilities) const;
  // The same in two steps, of which the first does not depend on the word.
  LaneArray odds(const GateInputs& inputs) const;
  static double predict(const LaneArray& odds, const GateInputs& inputs);

  struct Fitting {
    size_t passes;
    float rate;
    float prior_precision;  // The prior is centred on this network.
  };
  Gates fitted(std::span<GateInputs> examples, Fitting fitting, const Runner& runner) const;

 private:
  std::vector<LaneArray> weights_;
};

}  // namespace cnlm
