// Turns a lattice's counts into probabilities, and backpropagates to get the gradient of the weights.
#pragma once

#include <vector>

#include "methods/learned_smoothing.hpp"
#include "methods/skipgram/evidence.hpp"

namespace cnlm {

// Returns `levels` with each absent context, whose total is 0, changed to have a single customer, so that the
// arithmetic in its lane stays finite.
CNLM_INLINE LevelLanes made_safe(LevelLanes levels) {
  const IntLanes absent = (levels.total == 0) & 1;
  levels.total |= absent;
  levels.continuations |= absent;
  levels.once |= absent;
  return levels;
}

// The computation of a skipgram model, for eight queries at a time. Each restaurant is smoothed as in `expected`. Its
// base is a mixture of its parents' predictions, in proportion to gates that the parents compute from their own
// features, as spare outputs. No gate sees the predicted word, so the sum stays 1. The caller holds the weights.
class Network {
 public:
  // A restaurant's features are the count features, then whether its context is absent (for a kSentence node, the size
  // of the class), and then the history features.
  static constexpr size_t kFeatures = kCountFeatures + 1 + kHistoryFeatures;
  // A number for each of eight queries.
  using Values = std::array<double, kLanes>;

  // A link from a unit to one of its parents.
  struct Edge {
    u32 parent;  // An index into `units()`.
    u32 gate;    // Which of the parent's outputs is the gate of this link.
  };
  // One kind of restaurant: a node of the lattice, or a longer plain context.
  struct Unit {
    std::vector<Edge> edges;
    size_t weights;  // The index of the unit's first weight. It has a LaneArray for each feature.
    // The number of LaneArrays that follow the unit's weights, of which one is added to its logits. A kSentence unit
    // has one for each class of the predicted word, and any other unit one for each broad class of the last word.
    size_t offsets;
    // For a unit that predicts a class, the kSentence unit that predicts the word within the class. That unit's result
    // multiplies this unit's own part.
    std::optional<u32> within_class;
    // For a kSentence unit, which of `Group::shares` is its base distribution.
    std::optional<size_t> share;
  };

  // What the forward pass computes for one unit, which the backward pass needs.
  struct Step {
    LearnedSmoothing<kFeatures, kLanes> learned;
    Values base;                                // The word's probability under the mixture of the parents.
    Values own;                                 // The word's own part, before any factor from `within_class`.
    Values backoff;                             // The factor on `base`.
    Values result;                              // The word's probability under this unit.
    Values gate_scale;                          // One over the sum of the parents' gates, if there are several.
    Values derivative;                          // The derivative of the log-likelihood by `result`.
    std::array<LaneArray, kLanes> gate_slopes;  // Its derivative by the log of each output that is a gate.
  };

  // Lays out the units and their weights. `uniform` is a word's probability in the root's base distribution.
  Network(const LatticeCounts& counts, double uniform);

  // Returns a unit for each node of the lattice, and then one for each longer plain context, shortest first.
  std::span<const Unit> units() const { return units_; }
  // Returns whether parents are mixed by learned gates, rather than equally.
  bool is_gated() const { return gated_; }

  // Returns the weights that fitting starts from, which are also the mean of its prior.
  std::vector<LaneArray> prior() const;

  // Returns the probability of each query of a group. It leaves a Step for each of the group's levels in `steps`, which
  // the result points into. With `stop_at_seen`, a restaurant that has seen the word does not back off.
  const Values& predict(const Evidence& evidence, const Evidence::Group& group, const LaneArray* weights,
                        bool stop_at_seen, ReusableArray<Step>& steps) const;
  // Returns, from the `steps` that `predict` left, the factor on each unit's own part in the first query's probability,
  // and last the factor on the uniform distribution. The factors are the same for any word. They leave out the word's
  // probability within its class, which also multiplies the own part of a unit that predicts a class.
  std::vector<double> coefficients(std::span<const Step> steps) const;
  // Adds to `gradient` the gradient of a group's weighted log-likelihood at `weights`. `steps` is working space.
  void add_gradient(const Evidence& evidence, const Evidence::Group& group, const LaneArray* weights,
                    LaneArray* gradient, ReusableArray<Step>& steps) const;

 private:
  // Returns the index in the weights of the offset that a unit adds to its logits for one query.
  static size_t offset_index(const Unit& unit, const Evidence::Group& group, size_t lane) {
    const size_t which = unit.share.value_or(Evidence::Group::kOfLastWord);
    return unit.weights + kFeatures + std::min<size_t>(group.classes[which][lane], unit.offsets - 1);
  }
  // Sets `step.base` from the results of the unit's parents in `steps`, and `step.gate_scale` if there are several.
  void mix_parents(const Unit& unit, const Evidence::Group& group, const Step* steps, Step& step) const;
  // Returns the weight of an edge's parent in the mixture for one query, before it is normalised.
  double gate(const Step* steps, Edge edge, size_t lane) const {
    return gated_ ? steps[edge.parent].learned.outputs[edge.gate][lane] : 1;
  }

  std::vector<Unit> units_;
  double uniform_;
  bool gated_;
};

}  // namespace cnlm
