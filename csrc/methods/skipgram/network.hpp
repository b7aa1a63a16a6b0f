// Turns a lattice's counts into probabilities, and back into gradients.
#pragma once

#include <vector>

#include "methods/learned_smoothing.hpp"
#include "methods/skipgram/evidence.hpp"

namespace cnlm {

// An absent context looks like one with a single customer, so that the arithmetic is harmless.
CNLM_INLINE LevelLanes made_safe(LevelLanes levels) {
  const IntLanes absent = (levels.total == 0) & 1;
  levels.total |= absent;
  levels.continuations |= absent;
  levels.once |= absent;
  return levels;
}

// Each restaurant is one of `expected`. Its base is a mixture of its parents, in proportion to gates that
// those compute from their own features, as spare outputs. No gate sees the predicted word.
class Network {
 public:
  static constexpr size_t kFeatures = kCountFeatures + 1 + kHistoryFeatures;
  using Values = std::array<double, kLanes>;

  struct Edge {
    u32 parent;
    u32 gate;  // Which of the parent's outputs.
  };
  struct Unit {
    std::vector<Edge> edges;
    size_t weights;
    // After its weights come offsets: one for each class of its own word, or each broad class of the last.
    size_t offsets;
    // A restaurant over classes multiplies its own mass by the result of this unit.
    std::optional<u32> within_class;
    std::optional<size_t> share;  // For such a unit, its base: an index into Group::shares.
  };

  // What the way back needs of each restaurant.
  struct Step {
    LearnedSmoothing<kFeatures, kLanes> learned;
    Values base;
    Values own;
    Values backoff;
    Values result;
    Values gate_scale;  // One over the sum of its parents' gates.
    Values derivative;
    std::array<LaneArray, kLanes> gate_slopes;  // By output.
  };

  Network(const LatticeCounts& counts, double uniform);

  // The nodes, and then the longer plain contexts.
  std::span<const Unit> units() const { return units_; }
  bool is_gated() const { return gated_; }

  // The weights that fitting starts from.
  std::vector<LaneArray> prior() const;

  // With `stop_at_seen`, a restaurant that has the word does not back off.
  const Values& predict(const Evidence& evidence, const Evidence::Group& group, const LaneArray* weights,
                        bool stop_at_seen, ReusableArray<Step>& steps) const;
  // After `predict`: what each restaurant's own part is multiplied by in the first query's result, and then what the
  // uniform distribution is. All but the shares within classes are the same for any word.
  std::vector<double> coefficients(std::span<const Step> steps) const;
  void add_gradient(const Evidence& evidence, const Evidence::Group& group, const LaneArray* weights,
                    LaneArray* gradient, ReusableArray<Step>& steps) const;

 private:
  static size_t offset_row(const Unit& unit, const Evidence::Group& group, size_t lane) {
    return unit.weights + kFeatures + std::min<size_t>(group.classes[unit.share.value_or(2)][lane], unit.offsets - 1);
  }
  void mix_parents(const Unit& unit, const Evidence::Group& group, const Step* steps, Step& step) const;
  double gate(const Step* steps, Edge edge, size_t lane) const {
    return gated_ ? steps[edge.parent].learned.outputs[edge.gate][lane] : 1;
  }

  std::vector<Unit> units_;
  double uniform_;
  bool gated_;
};

}  // namespace cnlm
