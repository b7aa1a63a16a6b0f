// Fits weights by maximum likelihood under a Gaussian prior, with Adam on minibatches.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "simd/lanes.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Describes a log-likelihood to maximise, and how to go about it.
struct Objective {
  size_t examples;        // The number of examples, which should be in random order.
  size_t passes;          // How often to go through them. A small set gets more passes than this.
  float prior_precision;  // One over the variance of each weight's prior.
  // Adds to `gradient` the gradient of the log-likelihood of examples [begin, end) at `weights`. Several threads call
  // this at once, each with its own `gradient`.
  std::function<void(size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient)> add_gradient;
  float first_rate = 0.12F;  // The learning rate of the first step. The rate then falls linearly towards 0.
};

// Returns the weights that maximise the objective's log-likelihood plus the log of the prior. `start` is both the first
// guess and the prior's mean. The result is the same for any number of threads.
std::vector<LaneArray> maximize(const Objective& objective, const std::vector<LaneArray>& start, const Runner& runner);

}  // namespace cnlm
