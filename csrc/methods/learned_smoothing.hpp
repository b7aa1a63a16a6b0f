// A restaurant's smoothing as a learned function of its counts. The function never sees the predicted
// word, so the distribution sums to 1 whatever the weights are.
#pragma once

#include <numbers>

#include "methods/smoothing.hpp"

namespace cnlm {

// The weights of one kind of restaurant are a LaneArray for each feature. The LaneArray holds these logits, in base 2.
enum Output : u8 { kDiscount1, kDiscount2, kDiscount3, kRepeatShare, kConcentration, kFirstSpareOutput };

// Where fitting starts, and what a small corpus stays near: much like modified Kneser-Ney.
inline constexpr LaneArray kPriorBias{1.7F, 0.5F, 0.0F, -4.0F, -1.5F};

// Contexts deeper than the last of these share its weights.
inline constexpr size_t kLearnedDepths = 10;
inline constexpr size_t kCountFeatures = 8;
inline constexpr size_t kAsParentFeature = 4;

// Ratios stand in for the raw logs, which are too alike to fit well.
CNLM_INLINE void set_count_features(const LevelLanes& levels, LaneArray* features) {
  const IntLanes types = levels.once + levels.twice + levels.more;
  const Lanes log_continuations = rough_log2(levels.continuations);
  const Lanes log_types = rough_log2(types);
  store(features[0], Lanes{} + 1);
  store(features[1], 0.25F * log_types);
  store(features[2], 0.5F * (log_continuations - log_types));
  store(features[3], 0.5F * (rough_log2(levels.total) - log_continuations));
  store(features[kAsParentFeature], indicator(levels.as_parent));
  store(features[5], indicator(levels.total == 1));
  store(features[6], indicator(types == 1));
  store(features[7], to_real(levels.once) / to_real(types));
}

// The outputs before the concentration are sigmoids, scaled to these.
inline constexpr LaneArray kCeilings{1, 2, 3, 1};

// Keeps each discount strictly between 0 and its count in single precision.
inline constexpr float kLogitLimit = 16;

CNLM_INLINE Lanes output_of(size_t output, const Lanes& odds) {
  return output < kConcentration ? kCeilings[output] * odds / (1.0F + odds) : odds;
}

// Keeps gradients finite on very long paths.
inline constexpr double kLeastLikelihood = 1e-200;

// How the log-likelihood depends on eight restaurants' predictions. An unused lane is all zeros.
struct Flow {
  LaneArray scale;  // Its derivative by P(w|u).
  LaneArray scaled_parent;
  LaneArray scaled_result;

  // The products are taken here because probabilities can be too small for single precision.
  void set(size_t lane, double derivative, double parent, double result, double own_scale = 1) {
    scale[lane] = static_cast<float>(std::min(derivative * own_scale, 1e30));
    scaled_parent[lane] = static_cast<float>(derivative * parent);
    scaled_result[lane] = static_cast<float>(derivative * result);
  }
};

// What the share of repeats acts on.
struct alignas(32) RepeatCounts {
  Lanes continuations;
  Lanes of_context;
  Lanes of_dish;

  CNLM_INLINE static RepeatCounts of(const LevelLanes& levels) {
    return {to_real(levels.continuations), to_real(levels.total - levels.continuations),
            to_real(levels.count - levels.extensions)};
  }
  CNLM_INLINE static RepeatCounts of(const LargeCounts& counts) {
    RepeatCounts repeats{};
    for (size_t i = 0; i < kLanes; ++i) {
      repeats.continuations[i] = static_cast<float>(counts.continuations[i]);
      repeats.of_context[i] = static_cast<float>(counts.total[i] - counts.continuations[i]);
      repeats.of_dish[i] = static_cast<float>(counts.count[i] - counts.extensions[i]);
    }
    return repeats;
  }
};

// Eight restaurants, a lane each.
template <size_t Features, size_t Outputs = kFirstSpareOutput>
struct LearnedSmoothing {
  std::array<LaneArray, Features> features;  // The first is 1.
  std::array<LaneArray, Outputs> outputs;    // A spare one is the exponential of its logit.

  // `weights_of(lane)` points at that restaurant's Rows, and `offset_of(lane)` is one more to add to the logits.
  template <class WeightsOf, class OffsetOf>
  CNLM_INLINE void evaluate(WeightsOf weights_of, OffsetOf offset_of) {
    Lanes logits[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const LaneArray* weights = weights_of(lane);
      Lanes sum = to_lanes(weights[0]) + to_lanes(offset_of(lane));
#pragma GCC unroll 32
      for (size_t i = 1; i < Features; ++i) sum += features[i][lane] * to_lanes(weights[i]);
      logits[lane] = sum;
    }
    transpose(logits);
#pragma GCC unroll 8
    for (size_t i = 0; i < Outputs; ++i) store(outputs[i], output_of(i, rough_exp2(logits[i], kLogitLimit)));
  }

  CNLM_INLINE Smoothing smoothing() const {
    return {{to_lanes(outputs[kDiscount1]), to_lanes(outputs[kDiscount2]), to_lanes(outputs[kDiscount3])},
            to_lanes(outputs[kRepeatShare]),
            to_lanes(outputs[kConcentration])};
  }
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels) const { return smoothing().at(levels); }

  // Adds the gradient of the log-likelihood to `gradient_of(lane)`. The caller sets the spare `slopes`: the
  // derivatives by the logs of those outputs. Afterwards `slopes[lane]` is the gradient for that offset.
  template <class GradientOf>
  CNLM_INLINE void add_gradient(const LevelLanes& levels, const RepeatCounts& repeats, const Flow& flow,
                                Lanes (&slopes)[kLanes], GradientOf gradient_of) const {
    const Lanes share = 1.0F / (repeats.continuations + to_lanes(outputs[kRepeatShare]) * repeats.of_context +
                                to_lanes(outputs[kConcentration]));
    const Lanes scale = to_lanes(flow.scale);
    const Lanes parent = to_lanes(flow.scaled_parent);
    const Lanes result = to_lanes(flow.scaled_result);
    const IntLanes m = levels.extensions;
    slopes[kDiscount1] = to_real(levels.once) * parent - scale * indicator(m == 1);
    slopes[kDiscount2] = to_real(levels.twice) * parent - scale * indicator(m == 2);
    slopes[kDiscount3] = to_real(levels.more) * parent - scale * indicator(m > 2);
    slopes[kRepeatShare] = scale * repeats.of_dish - result * repeats.of_context;
    slopes[kConcentration] = parent - result;
    for (size_t i = 0; i < kFirstSpareOutput; ++i) {
      const Lanes output = to_lanes(outputs[i]);
      slopes[i] *= share * (i < kConcentration ? output * (1.0F - output / kCeilings[i]) : output);
    }
    transpose(slopes);
    for (size_t lane = 0; lane < kLanes; ++lane) {
      LaneArray* gradient = gradient_of(lane);
      const Lanes by_logit = slopes[lane] *= std::numbers::ln2_v<float>;
#pragma GCC unroll 32
      for (size_t i = 0; i < Features; ++i) store(gradient[i], to_lanes(gradient[i]) + features[i][lane] * by_logit);
    }
  }
};

}  // namespace cnlm
