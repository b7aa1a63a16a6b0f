// A restaurant's smoothing as a learned function of its counts. The function never sees the predicted
// word, so the distribution sums to 1 whatever the weights are.
#pragma once

#include <numbers>
#include <span>

#include "model/lanes.hpp"
#include "model/rule.hpp"

namespace cnlm {

inline constexpr size_t kFeatures = 8;
using Features = std::array<float, kFeatures>;

// Ratios stand in for the raw logs, which are too alike to fit well.
inline Features features_of(const Level& level) {
  const u32 types = level.followers.types();
  const float log_total = rough_log2(level.total);
  const float log_continuations = rough_log2(level.followers.continuations);
  const float log_types = rough_log2(types);
  return {1,
          0.25F * log_types,
          0.5F * (log_continuations - log_types),
          0.5F * (log_total - log_continuations),
          static_cast<float>(level.as_parent),
          static_cast<float>(level.total == 1),
          static_cast<float>(types == 1),
          static_cast<float>(level.followers.once) / static_cast<float>(types)};
}

// The weights of one kind of restaurant are a Row for each feature. The lanes are these logits, in base 2.
enum Output : u8 { kDiscount1, kDiscount2, kDiscount3, kRepeatShare, kConcentration, kFirstSpareOutput };

// Where fitting starts, and what a small corpus stays near: much like modified Kneser-Ney.
inline constexpr Row kPriorBias{1.7F, 0.5F, 0.0F, -4.0F, -1.5F};

class LearnedSmoothing {
 public:
  // `weights` has a Row for each feature.
  template <size_t Count>
  LearnedSmoothing(const Row* weights, const std::array<float, Count>& features) {
    Lanes logits = to_lanes(weights[0]);
#pragma GCC unroll 16
    for (size_t i = 1; i < Count; ++i) logits += features[i] * to_lanes(weights[i]);
    const Lanes odds = rough_exp2(logits, kLogitLimit);
    store(outputs_, odds * to_lanes(kScales) / (1.0F + odds * to_lanes(kSquashed)));
  }

  Smoothing smoothing() const {
    return {{0, outputs_[kDiscount1], outputs_[kDiscount2], outputs_[kDiscount3]},
            outputs_[kRepeatShare],
            outputs_[kConcentration]};
  }
  // A spare output is the exponential of its logit.
  float operator[](size_t output) const { return outputs_[output]; }

  // Sets the first lanes of `slopes` to the derivatives of `scale * P(w|u)` by the smoothing's outputs.
  void differentiate(const Level& level, double parent, double scale, Row& slopes) const {
    const Smoothing at = smoothing();
    const double probability = at.at(level)(parent);
    scale /= at.restaurant(level).customers + at.concentration;
    const Followers& followers = level.followers;
    const u32 m = level.extensions;
    slopes[kDiscount1] = static_cast<float>(scale * (followers.once * parent - (m == 1 ? 1 : 0)));
    slopes[kDiscount2] = static_cast<float>(scale * (followers.twice * parent - (m == 2 ? 1 : 0)));
    slopes[kDiscount3] = static_cast<float>(scale * (followers.more * parent - (m > 2 ? 1 : 0)));
    slopes[kRepeatShare] =
        static_cast<float>(scale * ((level.count - m) - probability * (level.total - followers.continuations)));
    slopes[kConcentration] = static_cast<float>(scale * (parent - probability));
  }

  // Turns derivatives by the outputs into derivatives by the weights, and adds them to `gradient`.
  template <size_t Count>
  void accumulate(const Row& slopes, const std::array<float, Count>& features, Row* gradient) const {
    const Lanes outputs = to_lanes(outputs_);
    const Lanes by_logit = to_lanes(slopes) * outputs * (1.0F - to_lanes(kSquashed) * outputs / to_lanes(kScales)) *
                           std::numbers::ln2_v<float>;
    for (size_t i = 0; i < Count; ++i) store(gradient[i], to_lanes(gradient[i]) + features[i] * by_logit);
  }

 private:
  // Keeps each discount strictly between 0 and its count in single precision.
  static constexpr float kLogitLimit = 16;
  // A squashed output is a sigmoid times its scale.
  static constexpr Row kScales{1, 2, 3, 1, 1, 1, 1, 1};
  static constexpr Row kSquashed{1, 1, 1, 1, 0, 0, 0, 0};

  Row outputs_;
};

}  // namespace cnlm
