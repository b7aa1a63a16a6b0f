#include "document/gates.hpp"

#include <numbers>
#include <stdexcept>

#include "methods/optimizer.hpp"
#include "util/cpu.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

// The size of the hidden layer, in vectors of kLanes units. A larger network gained next to nothing on dev text.
constexpr size_t kHiddenVectors = 1;
// The numbers of LaneArrays of weights, in the hidden layer and in both layers. For each vector of its outputs, a layer
// has one LaneArray of biases and one for each input.
constexpr size_t kHiddenLayerWeights = (1 + GateInputs::kFeatureVectors * kLanes) * kHiddenVectors;
constexpr size_t kAllGateWeights = kHiddenLayerWeights + 1 + kHiddenVectors * kLanes;
// A guess's logit, which is in base 2, is clamped to plus or minus this limit.
constexpr float kGateLogitLimit = 14;

// Sets `outputs` to a layer's biases plus its weighted inputs. `Outputs` and `Inputs` count vectors of kLanes.
template <size_t Outputs, size_t Inputs>
CNLM_INLINE void apply_layer(const std::array<LaneArray, Inputs>& inputs, const LaneArray* weights,
                             Lanes (&outputs)[Outputs]) {
#pragma GCC unroll 4
  for (size_t out = 0; out < Outputs; ++out) {
    // The terms are summed in pairs, so that each addition need not wait for the one before.
    const auto two = [&](size_t i) {
      return inputs[i / kLanes][i % kLanes] * to_lanes(weights[(1 + i) * Outputs + out]) +
             inputs[i / kLanes][i % kLanes + 1] * to_lanes(weights[(2 + i) * Outputs + out]);
    };
    outputs[out] = to_lanes(weights[out]);
#pragma GCC unroll 4
    for (size_t i = 0; i < Inputs * kLanes; i += kLanes)
      outputs[out] += (two(i) + two(i + 2)) + (two(i + 4) + two(i + 6));
  }
}

// Adds one example's gradient for a layer to `gradient`, which is laid out as the layer's weights are. `slopes` holds
// the derivatives of the log-likelihood by the layer's outputs.
template <size_t Outputs, size_t Inputs>
CNLM_INLINE void add_layer_gradient(const std::array<LaneArray, Inputs>& inputs,
                                    const std::array<LaneArray, Outputs>& slopes, LaneArray* gradient) {
  for (size_t i = 0; i <= Inputs * kLanes; ++i) {
    const float input = i == 0 ? 1 : inputs[(i - 1) / kLanes][(i - 1) % kLanes];
    for (const LaneArray& slope : slopes) {
      store(*gradient, to_lanes(*gradient) + input * to_lanes(slope));
      ++gradient;
    }
  }
}

using Hidden = std::array<LaneArray, kHiddenVectors>;

// Returns the sum of the lanes of `a`, and the sum of the lanes of `b`.
CNLM_INLINE std::pair<float, float> sums_of(const Lanes& a, const Lanes& b) {
  Lanes sums = CNLM_SHUFFLE(a, b, 0, 8, 1, 9, 4, 12, 5, 13) + CNLM_SHUFFLE(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
  sums += CNLM_SHUFFLE(sums, sums, 4, 5, 6, 7, 0, 1, 2, 3);
  sums += CNLM_SHUFFLE(sums, sums, 2, 3, 0, 1, 6, 7, 4, 5);
  return {float{sums[0]}, float{sums[1]}};
}

// Sets the hidden layer's rectified linear units from the features of the history.
CNLM_INLINE void set_hidden(const GateInputs& inputs, const LaneArray* weights, Hidden& hidden) {
  Lanes sums[kHiddenVectors];
  apply_layer(inputs.features, weights, sums);
  for (size_t out = 0; out < kHiddenVectors; ++out) store(hidden[out], sums[out] > 0 ? sums[out] : Lanes{});
}

// Returns the base-2 logit of each guess. `weights` points at the whole network's weights.
CNLM_INLINE Lanes logits_of(const Hidden& hidden, const LaneArray* weights) {
  Lanes logits[1];
  apply_layer(hidden, weights + kHiddenLayerWeights, logits);
  return logits[0];
}

// Returns the odds of each guess against the model, which are 0 for a guess that was not made.
CNLM_INLINE Lanes odds_of(const Lanes& logits, const GateInputs& inputs) {
  return rough_exp2(logits, kGateLogitLimit) * to_lanes(inputs.made);
}

// Returns the word's probability in the mixture of the model, with odds of 1, and the guesses.
CNLM_INLINE double mixed(const Lanes& odds, const GateInputs& inputs) {
  const auto [guessed, all] = sums_of(odds * to_lanes(inputs.shares), odds);
  return (inputs.model_probability + guessed) / (1.0 + all);
}

// Adds the gradient of one example's log-likelihood to `gradient`, by backpropagation.
CNLM_INLINE void add_gates_gradient(const GateInputs& inputs, const LaneArray* weights, LaneArray* gradient) {
  constexpr double kLeastMixed = 1e-30;  // Keeps the reciprocal finite in single precision.
  Hidden hidden;
  set_hidden(inputs, weights, hidden);
  const Lanes odds = odds_of(logits_of(hidden, weights), inputs);
  const auto scale = static_cast<float>(1 / std::max(mixed(odds, inputs), kLeastMixed));
  std::array<LaneArray, 1> slopes;
  store(slopes[0],
        odds * (std::numbers::ln2_v<float> / (1 + sums_of(odds, odds).first)) * (to_lanes(inputs.shares) * scale - 1));
  add_layer_gradient(hidden, slopes, gradient + kHiddenLayerWeights);
  Hidden hidden_slopes{};
  for (size_t i = 0; i < kHiddenVectors * kLanes; ++i) {
    const Lanes products = to_lanes(weights[kHiddenLayerWeights + 1 + i]) * to_lanes(slopes[0]);
    hidden_slopes[i / kLanes][i % kLanes] = hidden[i / kLanes][i % kLanes] > 0 ? sums_of(products, products).first : 0;
  }
  add_layer_gradient(inputs.features, hidden_slopes, gradient);
}

}  // namespace

const Gates& Gates::built_in() {
  static const Gates gates(std::vector<LaneArray>{
#include "document/built_in_weights.inl"
  });
  return gates;
}

Gates Gates::at_random() {
  // Weights are uniform over [-0.2, 0.2], in kSteps steps on either side of 0.
  constexpr u32 kSteps = 1000;
  constexpr float kStep = 2e-4F;
  // Each guess starts with odds near 2^-6, so the mixture starts near the model.
  constexpr float kOutputBias = -6;
  Random random(0);
  std::vector<LaneArray> weights(kAllGateWeights);
  for (LaneArray& vector : weights) {
    for (float& weight : vector) weight = (static_cast<float>(random.below(2 * kSteps + 1)) - kSteps) * kStep;
  }
  weights[kHiddenLayerWeights].fill(kOutputBias);
  return Gates(weights);
}

Gates::Gates(std::vector<LaneArray> weights) : weights_(std::move(weights)) {
  if (weights_.size() != kAllGateWeights) throw std::invalid_argument("the weights do not fit the network");
}

// Takes all the tokens through one step of the network before the next, so that their long chains of arithmetic
// overlap.
void Gates::predict(std::span<const GateInputs> inputs, std::span<double> probabilities) const {
  on_best_cpu([&] {
    std::array<Hidden, DocumentMemory::kTokensAtOnce> hidden;
    std::array<LaneArray, DocumentMemory::kTokensAtOnce> outputs;
    for (size_t i = 0; i < inputs.size(); ++i) set_hidden(inputs[i], weights_.data(), hidden[i]);
    for (size_t i = 0; i < inputs.size(); ++i) store(outputs[i], logits_of(hidden[i], weights_.data()));
    for (size_t i = 0; i < inputs.size(); ++i) store(outputs[i], odds_of(to_lanes(outputs[i]), inputs[i]));
    for (size_t i = 0; i < inputs.size(); ++i) probabilities[i] = mixed(to_lanes(outputs[i]), inputs[i]);
  });
}

LaneArray Gates::odds(const GateInputs& inputs) const {
  Hidden hidden;
  set_hidden(inputs, weights_.data(), hidden);
  LaneArray odds;
  store(odds, odds_of(logits_of(hidden, weights_.data()), inputs));
  return odds;
}

double Gates::predict(const LaneArray& odds, const GateInputs& inputs) { return mixed(to_lanes(odds), inputs); }

Gates Gates::fitted(std::span<GateInputs> examples, Fitting fitting, const Runner& runner) const {
  Random(0).shuffle(examples);
  const auto add_gradient = [&](size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient) {
    on_best_cpu([&] {
      for (const GateInputs& inputs : examples.subspan(begin, end - begin))
        add_gates_gradient(inputs, weights, gradient);
    });
  };
  return Gates(maximize({examples.size(), fitting.passes, fitting.prior_precision, add_gradient, fitting.rate},
                        weights_, runner));
}

}  // namespace cnlm
