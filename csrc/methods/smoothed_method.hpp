// A whole BackoffMethod from one function: the smoothing of eight levels.
#pragma once

#include <utility>

#include "methods/method.hpp"
#include "methods/smoothing.hpp"
#include "util/cpu.hpp"

namespace cnlm {

// `Smoother` has `Smoothing operator()(std::span<const Level> some, const LevelLanes& counts) const`.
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
        // A quarter of all levels are the root, whose smoothing is known.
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
  CNLM_INLINE InterpolationLanes steps_of(std::span<const Level> some) const {
    LevelLanes counts = to_lanes(some);
    if (!is_large_) [[likely]] {
      return smoother_(some, counts).at(counts);
    }
    const LargeCounts exact = LargeCounts::of(some, counts);
    return smoother_(some, counts).at(counts, exact);
  }

  Smoother smoother_;
  bool is_large_;
  Smoothing root_{};
};

template <class Smoother>
std::unique_ptr<BackoffMethod> smoothed_method(Smoother smoother, const Index& index) {
  return std::make_unique<SmoothedMethod<Smoother>>(std::move(smoother), index);
}

}  // namespace cnlm
