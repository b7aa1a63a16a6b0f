#include "methods/optimizer.hpp"

#include <algorithm>
#include <cmath>

namespace cnlm {
namespace {

// A minibatch is up to kShards shards of up to kShardExamples examples. Each shard's gradient is summed by itself, so
// that the result does not depend on the number of threads.
constexpr size_t kShardExamples = 256;
constexpr size_t kShards = 4;
// A small set of examples is gone through again and again, until this many steps have been taken.
constexpr size_t kFewestSteps = 150;
// Adam's β1 and β2: the decay of its running means of the gradient and of the gradient's square.
constexpr float kMeanDecay = 0.9F;
constexpr float kSquareDecay = 0.99F;
// Adam's epsilon, which keeps a weight with almost no gradient from taking full steps.
constexpr float kAdamEpsilon = 1e-3F;

// The running means that the Adam optimiser keeps for each weight.
class Adam {
 public:
  explicit Adam(size_t size) : means_(size), squares_(size) {}

  // Advances the bias correction. Call it once for each step, before `direction`.
  void next_step() {
    mean_bias_ *= kMeanDecay;
    square_bias_ *= kSquareDecay;
  }
  // Records this step's gradient `slope` for weight i, and returns the weight's change for a learning rate of 1.
  float direction(size_t i, float slope) {
    means_[i] += (1 - kMeanDecay) * (slope - means_[i]);
    squares_[i] += (1 - kSquareDecay) * (slope * slope - squares_[i]);
    return means_[i] / (1 - mean_bias_) / (std::sqrt(squares_[i] / (1 - square_bias_)) + kAdamEpsilon);
  }

 private:
  std::vector<float> means_;
  std::vector<float> squares_;
  float mean_bias_ = 1;
  float square_bias_ = 1;
};

}  // namespace

std::vector<LaneArray> maximize(const Objective& objective, const std::vector<LaneArray>& start, const Runner& runner) {
  std::vector<LaneArray> weights = start;
  if (objective.examples == 0) return weights;
  const size_t batches = ceil_div(objective.examples, kShards * kShardExamples);
  const size_t shards = std::min<size_t>(kShards, ceil_div(objective.examples, kShardExamples));
  const size_t steps = std::max(kFewestSteps, objective.passes * batches);
  const float prior_share = objective.prior_precision / static_cast<float>(batches);

  Adam adam(start.size() * kLanes);
  std::vector<std::vector<LaneArray>> gradients(shards);
  const auto sum_shard = [&](size_t step, size_t shard) {
    const auto cut = [&](size_t i) { return objective.examples * (step % batches * shards + i) / (batches * shards); };
    gradients[shard].assign(start.size(), LaneArray{});
    objective.add_gradient(cut(shard), cut(shard + 1), weights.data(), gradients[shard].data());
  };
  const auto take_step = [&](size_t step) {
    runner.report("fitting", step, steps);
    adam.next_step();
    const float rate = objective.first_rate * static_cast<float>(steps - step) / static_cast<float>(steps);
    for (size_t i = 0; i < weights.size(); ++i) {
      for (size_t lane = 0; lane < kLanes; ++lane) {
        float slope = prior_share * (start[i][lane] - weights[i][lane]);
        for (const std::vector<LaneArray>& gradient : gradients) slope += gradient[i][lane];
        weights[i][lane] += rate * adam.direction(i * kLanes + lane, slope);
      }
    }
  };
  runner.for_rounds(steps, shards, sum_shard, take_step);
  return weights;
}

}  // namespace cnlm
