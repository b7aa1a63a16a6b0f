// Makes a whole BackoffMethod out of one function, which chooses the smoothing of eight levels at a time.
#pragma once

#include <utility>

#include "methods/method.hpp"
#include "methods/smoothing.hpp"
#include "util/cpu.hpp"

namespace cnlm {

// A BackoffMethod whose discounts, β and θ come from a `Smoother`, which must have `Smoothing
// operator()(std::span<const Level> some, const LevelLanes& counts) const`. That call gets one to eight levels and
// their counts, a level to a lane. Its result may depend on each context's depth and counts, but not on the predicted
// word.
template <class Smoother>
class SmoothedMethod final : public BackoffMethod {
 public:
  SmoothedMethod(Smoother smoother, const Index& index) : smoother_(std::move(smoother)), is_large_(index.is_large()) {
    const std::array root{root_level(index)};
    if (!is_large_) root_ = smoother_(root, to_lanes(root));
  }

  void predict(const Batch& batch, std::span<double> probabilities) const override {
    on_best_cpu([&] {
      for_each_eight(batch.levels, [&](std::span<const Level> some) {
        // A quarter of all levels are the root, whose smoothing the constructor has worked out.
        const bool all_root = batch.running && some.back().depth == 0 && !is_large_;
        apply(all_root ? root_.at(to_lanes(some)) : steps_of(some), some, probabilities);
      });
    });
  }

  void interpolations(std::span<const Level> levels, std::span<Interpolation> steps) const override {
    on_best_cpu([&] {
      auto next = steps.begin();
      for_each_eight(levels, [&](std::span<const Level> some) {
        const InterpolationLanes lanes = steps_of(some);
        for (size_t lane = 0; lane < some.size(); ++lane) *next++ = lanes[lane];
      });
    });
  }

 private:
  // Returns the step of the rule for each of one to eight levels.
  CNLM_INLINE InterpolationLanes steps_of(std::span<const Level> some) const {
    LevelLanes counts = to_lanes(some);
    if (!is_large_) [[likely]] {
      return smoother_(some, counts).at(counts);
    }
    const LargeCounts exact = LargeCounts::of(some, counts);
    return smoother_(some, counts).at(counts, exact);
  }

  Smoother smoother_;
  bool is_large_;     // Whether the index's counts can be too large for the 32-bit lanes.
  Smoothing root_{};  // The root's smoothing, in every lane. It is not set for a large index.
};

// Returns the method that smooths the counts of `index` with `smoother`.
template <class Smoother>
std::unique_ptr<BackoffMethod> smoothed_method(Smoother smoother, const Index& index) {
  return std::make_unique<SmoothedMethod<Smoother>>(std::move(smoother), index);
}

}  // namespace cnlm
