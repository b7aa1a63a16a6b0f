#include "document/gates.hpp"

#include <numbers>
#include <stdexcept>

#include "methods/optimizer.hpp"
#include "util/cpu.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

constexpr size_t kHiddenRows = 3;
constexpr size_t kGuessRows = std::tuple_size_v<Guesses>;
// A layer is a row of biases, and then one for each input, for each row of its outputs.
constexpr size_t kFirstLayerRows = (1 + Clues::kFeatureRows * kLanes) * kHiddenRows;
constexpr size_t kWeightRows = kFirstLayerRows + (1 + kHiddenRows * kLanes) * kGuessRows;
constexpr float kGateLogitLimit = 14;

template <size_t Outputs, size_t Inputs>
CNLM_INLINE std::array<Row, Outputs> apply_layer(const std::array<Row, Inputs>& inputs, const Row* weights) {
  // Two sums for each, so that an addition need not wait for the last.
  Lanes sums[2][Outputs]{};
#pragma GCC unroll 4
  for (size_t row = 0; row < Outputs; ++row) sums[0][row] = to_lanes(*weights++);
  for (const Row& some : inputs) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kLanes; ++i) {
#pragma GCC unroll 4
      for (size_t row = 0; row < Outputs; ++row) sums[i % 2][row] += some[i] * to_lanes(*weights++);
    }
  }
  std::array<Row, Outputs> outputs;
#pragma GCC unroll 4
  for (size_t row = 0; row < Outputs; ++row) store(outputs[row], sums[0][row] + sums[1][row]);
  return outputs;
}

template <size_t Outputs, size_t Inputs>
CNLM_INLINE void add_layer_gradient(const std::array<Row, Inputs>& inputs, const std::array<Row, Outputs>& slopes,
                                    Row* gradient) {
  for (size_t i = 0; i <= Inputs * kLanes; ++i) {
    const float input = i == 0 ? 1 : inputs[(i - 1) / kLanes][(i - 1) % kLanes];
    for (const Row& slope : slopes) {
      store(*gradient, to_lanes(*gradient) + input * to_lanes(slope));
      ++gradient;
    }
  }
}

CNLM_INLINE double sum_of(const Lanes& first, const Lanes& second) {
  using Doubles = double __attribute__((vector_size(8 * kLanes)));
  const Doubles all = __builtin_convertvector(first, Doubles) + __builtin_convertvector(second, Doubles);
  return ((all[0] + all[4]) + (all[2] + all[6])) + ((all[1] + all[5]) + (all[3] + all[7]));
}

CNLM_INLINE Gates::Mixture run_gates(const Clues& clues, const Row* weights, std::array<Row, kHiddenRows>& hidden) {
  hidden = apply_layer<kHiddenRows>(clues.features, weights);
  for (Row& row : hidden) store(row, to_lanes(row) > 0 ? to_lanes(row) : Lanes{});
  Guesses odds = apply_layer<kGuessRows>(hidden, weights + kFirstLayerRows);
  for (size_t row = 0; row < kGuessRows; ++row)
    store(odds[row], rough_exp2(to_lanes(odds[row]), kGateLogitLimit) * to_lanes(clues.made[row]));
  return {odds, 1 + sum_of(to_lanes(odds[0]), to_lanes(odds[1]))};
}

CNLM_INLINE void add_gates_gradient(const Clues& clues, const Row* weights, Row* gradient) {
  std::array<Row, kHiddenRows> hidden;
  const Gates::Mixture mixture = run_gates(clues, weights, hidden);
  const auto scale =
      static_cast<float>(1 / std::max(mixture.probability(clues.model_probability, clues.shares), 1e-30));
  Guesses slopes;
  for (size_t row = 0; row < kGuessRows; ++row) {
    store(slopes[row], to_lanes(mixture.odds[row]) * static_cast<float>(std::numbers::ln2 / mixture.total) *
                           (to_lanes(clues.shares[row]) * scale - 1));
  }
  add_layer_gradient(hidden, slopes, gradient + kFirstLayerRows);
  std::array<Row, kHiddenRows> hidden_slopes{};
  for (size_t i = 0; i < kHiddenRows * kLanes; ++i) {
    const Row* const outgoing = weights + kFirstLayerRows + (1 + i) * kGuessRows;
    const double slope =
        sum_of(to_lanes(outgoing[0]) * to_lanes(slopes[0]), to_lanes(outgoing[1]) * to_lanes(slopes[1]));
    hidden_slopes[i / kLanes][i % kLanes] = hidden[i / kLanes][i % kLanes] > 0 ? static_cast<float>(slope) : 0;
  }
  add_layer_gradient(clues.features, hidden_slopes, gradient);
}

}  // namespace

const Gates& Gates::built_in() {
  static const Gates gates(std::vector<Row>{
#include "document/built_in_weights.inl"
  });
  return gates;
}

Gates Gates::at_random() {
  Random random(0);
  std::vector<Row> weights(kWeightRows);
  for (Row& row : weights) {
    for (float& weight : row) weight = (static_cast<float>(random.below(2001)) - 1000) * 2e-4F;
  }
  for (size_t row = 0; row < kGuessRows; ++row) weights[kFirstLayerRows + row].fill(-6);
  return Gates(weights);
}

Gates::Gates(std::vector<Row> weights) : weights_(std::move(weights)) {
  if (weights_.size() != kWeightRows) throw std::invalid_argument("the weights do not fit the network");
}

double Gates::Mixture::probability(double model_probability, const Guesses& shares) const {
  return (model_probability +
          sum_of(to_lanes(odds[0]) * to_lanes(shares[0]), to_lanes(odds[1]) * to_lanes(shares[1]))) /
         total;
}

Gates::Mixture Gates::mixture(const Clues& clues) const {
  std::array<Row, kHiddenRows> hidden;
  return run_gates(clues, weights_.data(), hidden);
}

void Gates::predict(std::span<const Clues> clues, std::span<double> probabilities) const {
  on_best_cpu([&] {
    for (size_t i = 0; i < clues.size(); ++i)
      probabilities[i] = mixture(clues[i]).probability(clues[i].model_probability, clues[i].shares);
  });
}

Gates Gates::fitted(std::span<Clues> examples, Fitting fitting, const Runner& runner) const {
  Random(0).shuffle(examples);
  const auto add_gradient = [&](size_t begin, size_t end, const Row* weights, Row* gradient) {
    on_best_cpu([&] {
      for (const Clues& clues : examples.subspan(begin, end - begin)) add_gates_gradient(clues, weights, gradient);
    });
  };
  return Gates(maximize({examples.size(), fitting.passes, fitting.prior_precision, add_gradient, fitting.rate},
                        weights_, runner));
}

}  // namespace cnlm
