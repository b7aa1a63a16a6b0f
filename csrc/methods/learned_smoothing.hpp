// Computes a restaurant's discounts, β and θ as a learned function of its counts, and the gradient for fitting that
// function. The function never sees the predicted word, so the distribution sums to 1 whatever the weights are.
#pragma once

#include <numbers>

#include "methods/smoothing.hpp"

namespace cnlm {

// Names the outputs of the learned function. The weights of one kind of restaurant are a LaneArray for each feature,
// whose element i is that feature's weight in the base-2 logit of output i. The spare outputs are the caller's to use.
enum Output : u8 { kDiscount1, kDiscount2, kDiscount3, kRepeatShare, kConcentration, kFirstSpareOutput };

// The logits that fitting starts from, and that a small corpus stays near. They give discounts of about 0.76, 1.17 and
// 1.5, β = 0.06 and θ = 0.35, which is much like modified Kneser-Ney.
inline constexpr LaneArray kPriorBias{1.7F, 0.5F, 0.0F, -4.0F, -1.5F};

// The number of depths, from the root, that have weights of their own. Deeper contexts share those of the last.
inline constexpr size_t kLearnedDepths = 10;
// The number of features that `set_count_features` sets, and the index of the one that holds `Level::as_parent`.
inline constexpr size_t kCountFeatures = 8;
inline constexpr size_t kAsParentFeature = 4;

// Sets the first kCountFeatures of `features` from the counts of eight contexts, a context to a lane. Logs of ratios
// stand in for the logs of the counts, which are too alike to fit well. Model files hold weights for exactly these
// features, scales included.
CNLM_INLINE void set_count_features(const LevelLanes& levels, LaneArray* features) {
  const IntLanes types = levels.once + levels.twice + levels.more;
  const Lanes log_continuations = rough_log2(levels.continuations);
  const Lanes log_types = rough_log2(types);
  store(features[0], Lanes{} + 1);  // The bias.
  store(features[1], 0.25F * log_types);
  store(features[2], 0.5F * (log_continuations - log_types));
  store(features[3], 0.5F * (rough_log2(levels.total) - log_continuations));
  store(features[kAsParentFeature], indicator(levels.as_parent));
  store(features[5], indicator(levels.total == 1));
  store(features[6], indicator(types == 1));
  store(features[7], to_real(levels.once) / to_real(types));
}

// The upper limits of the three discounts and of β. Each of those outputs is a sigmoid times its limit.
inline constexpr LaneArray kCeilings{1, 2, 3, 1};

// Logits are clamped to plus or minus this, which keeps each discount strictly between 0 and its m in single precision.
inline constexpr float kLogitLimit = 16;

// Returns the value of an Output from its `odds`, which are 2 to the power of its logit. The discounts and β are scaled
// sigmoids, and the other outputs are the odds themselves.
CNLM_INLINE Lanes output_of(size_t output, const Lanes& odds) {
  return output < kConcentration ? kCeilings[output] * odds / (1.0F + odds) : odds;
}

// A fit raises a token's probability to this before dividing by it, which keeps gradients finite on very long paths.
inline constexpr double kLeastLikelihood = 1e-200;

// The derivatives of the log-likelihood by eight restaurants' predictions, which backpropagation hands to
// `LearnedSmoothing::add_gradient`. An unused lane is all zeros.
struct Flow {
  LaneArray scale;          // The derivative by P(w|u), times any factor on the restaurant's own part.
  LaneArray scaled_parent;  // The derivative by P(w|u), times P(w|u').
  LaneArray scaled_result;  // The derivative by P(w|u), times P(w|u).

  // Sets one lane from the `derivative` by P(w|u), the `parent` P(w|u'), the `result` P(w|u), and the factor on the own
  // part. The products are taken here, in double precision, because probabilities can be too small for a float.
  void set(size_t lane, double derivative, double parent, double result, double own_scale = 1) {
    // The cap keeps the derivative within the range of a float.
    constexpr double kLargestScale = 1e30;
    scale[lane] = static_cast<float>(std::min(derivative * own_scale, kLargestScale));
    scaled_parent[lane] = static_cast<float>(derivative * parent);
    scaled_result[lane] = static_cast<float>(derivative * result);
  }
};

// The counts of eight levels, split into the part that is always customers and the repeats, which β multiplies.
struct alignas(32) RepeatCounts {
  Lanes continuations;  // The sum of m over the context's followers.
  Lanes of_context;     // The context's count, less that sum.
  Lanes of_dish;        // The word's c - m.

  CNLM_INLINE static RepeatCounts of(const LevelLanes& levels) {
    return {to_real(levels.continuations), to_real(levels.total - levels.continuations),
            to_real(levels.count - levels.continuation_count)};
  }
  CNLM_INLINE static RepeatCounts of(const LargeCounts& counts) {
    RepeatCounts repeats{};
    for (size_t i = 0; i < kLanes; ++i) {
      repeats.continuations[i] = static_cast<float>(counts.continuations[i]);
      repeats.of_context[i] = static_cast<float>(counts.total[i] - counts.continuations[i]);
      repeats.of_dish[i] = static_cast<float>(counts.count[i] - counts.continuation_count[i]);
    }
    return repeats;
  }
};

// The learned function's inputs and outputs for eight restaurants, one to a lane. Fill `features`, call `evaluate`, and
// then use the other methods.
template <size_t Features, size_t Outputs = kFirstSpareOutput>
struct LearnedSmoothing {
  std::array<LaneArray, Features> features;  // The first feature must be 1.
  std::array<LaneArray, Outputs> outputs;    // Indexed by Output. A spare output is 2 to the power of its logit.

  // Computes `outputs` from `features`. `weights_of(lane)` returns a pointer to that restaurant's weights, a LaneArray
  // for each feature, and `offset_of(lane)` returns a LaneArray to add to its logits.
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

  // Returns the discounts, β and θ among the outputs.
  CNLM_INLINE Smoothing smoothing() const {
    return {{to_lanes(outputs[kDiscount1]), to_lanes(outputs[kDiscount2]), to_lanes(outputs[kDiscount3])},
            to_lanes(outputs[kRepeatShare]),
            to_lanes(outputs[kConcentration])};
  }
  // Returns each lane's step of the rule, for the counts in `levels`.
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels) const { return smoothing().at(levels); }

  // Adds the gradient of the log-likelihood by each lane's weights to the LaneArrays at `gradient_of(lane)`. On entry,
  // `slopes[output]` must hold, for each spare output, the derivatives by the natural log of that output. On return,
  // `slopes[lane]` holds the gradient by that lane's logits, which is also the gradient by its offset.
  template <class GradientOf>
  CNLM_INLINE void add_gradient(const LevelLanes& levels, const RepeatCounts& repeats, const Flow& flow,
                                Lanes (&slopes)[kLanes], GradientOf gradient_of) const {
    const Lanes share = 1.0F / (repeats.continuations + to_lanes(outputs[kRepeatShare]) * repeats.of_context +
                                to_lanes(outputs[kConcentration]));
    const Lanes scale = to_lanes(flow.scale);
    const Lanes parent = to_lanes(flow.scaled_parent);
    const Lanes result = to_lanes(flow.scaled_result);
    const IntLanes m = levels.continuation_count;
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
