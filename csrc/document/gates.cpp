#include "document/gates.hpp"

#include <numbers>
#include <stdexcept>

#include "methods/optimizer.hpp"
#include "util/cpu.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

constexpr size_t kHiddenRows = 1;
// A layer is a row of biases, and then one for each input, for each row of its outputs.
constexpr size_t kFirstLayerRows = (1 + GateInputs::kFeatureRows * kLanes) * kHiddenRows;
constexpr size_t kWeightRows = kFirstLayerRows + 1 + kHiddenRows * kLanes;
constexpr float kGateLogitLimit = 14;

template <size_t Outputs, size_t Inputs>
CNLM_INLINE void apply_layer(const std::array<LaneArray, Inputs>& inputs, const LaneArray* weights,
                             Lanes (&outputs)[Outputs]) {
#pragma GCC unroll 4
  for (size_t row = 0; row < Outputs; ++row) {
    // In pairs, so that an addition need not wait for the last.
    const auto two = [&](size_t i) {
      return inputs[i / kLanes][i % kLanes] * to_lanes(weights[(1 + i) * Outputs + row]) +
             inputs[i / kLanes][i % kLanes + 1] * to_lanes(weights[(2 + i) * Outputs + row]);
    };
    outputs[row] = to_lanes(weights[row]);
#pragma GCC unroll 4
    for (size_t i = 0; i < Inputs * kLanes; i += kLanes)
      outputs[row] += (two(i) + two(i + 2)) + (two(i + 4) + two(i + 6));
  }
}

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

using Hidden = std::array<LaneArray, kHiddenRows>;

// Of each of two vectors.
CNLM_INLINE std::pair<float, float> sums_of(const Lanes& a, const Lanes& b) {
  Lanes sums = CNLM_SHUFFLE(a, b, 0, 8, 1, 9, 4, 12, 5, 13) + CNLM_SHUFFLE(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
  sums += CNLM_SHUFFLE(sums, sums, 4, 5, 6, 7, 0, 1, 2, 3);
  sums += CNLM_SHUFFLE(sums, sums, 2, 3, 0, 1, 6, 7, 4, 5);
  return {float{sums[0]}, float{sums[1]}};
}

CNLM_INLINE void set_hidden(const GateInputs& inputs, const LaneArray* weights, Hidden& hidden) {
  Lanes sums[kHiddenRows];
  apply_layer(inputs.features, weights, sums);
  for (size_t row = 0; row < kHiddenRows; ++row) store(hidden[row], sums[row] > 0 ? sums[row] : Lanes{});
}

CNLM_INLINE Lanes logits_of(const Hidden& hidden, const LaneArray* weights) {
  Lanes logits[1];
  apply_layer(hidden, weights + kFirstLayerRows, logits);
  return logits[0];
}

CNLM_INLINE Lanes odds_of(const Lanes& logits, const GateInputs& inputs) {
  return rough_exp2(logits, kGateLogitLimit) * to_lanes(inputs.made);
}

CNLM_INLINE double mixed(const Lanes& odds, const GateInputs& inputs) {
  const auto [guessed, all] = sums_of(odds * to_lanes(inputs.shares), odds);
  return (inputs.model_probability + guessed) / (1.0 + all);
}

CNLM_INLINE void add_gates_gradient(const GateInputs& inputs, const LaneArray* weights, LaneArray* gradient) {
  Hidden hidden;
  set_hidden(inputs, weights, hidden);
  const Lanes odds = odds_of(logits_of(hidden, weights), inputs);
  const auto scale = static_cast<float>(1 / std::max(mixed(odds, inputs), 1e-30));
  std::array<LaneArray, 1> slopes;
  store(slopes[0],
        odds * (std::numbers::ln2_v<float> / (1 + sums_of(odds, odds).first)) * (to_lanes(inputs.shares) * scale - 1));
  add_layer_gradient(hidden, slopes, gradient + kFirstLayerRows);
  Hidden hidden_slopes{};
  for (size_t i = 0; i < kHiddenRows * kLanes; ++i) {
    const Lanes products = to_lanes(weights[kFirstLayerRows + 1 + i]) * to_lanes(slopes[0]);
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
  Random random(0);
  std::vector<LaneArray> weights(kWeightRows);
  for (LaneArray& row : weights) {
    for (float& weight : row) weight = (static_cast<float>(random.below(2001)) - 1000) * 2e-4F;
  }
  weights[kFirstLayerRows].fill(-6);
  return Gates(weights);
}

Gates::Gates(std::vector<LaneArray> weights) : weights_(std::move(weights)) {
  if (weights_.size() != kWeightRows) throw std::invalid_argument("the weights do not fit the network");
}

// A stage at a time, so that the tokens' long chains of arithmetic overlap.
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
