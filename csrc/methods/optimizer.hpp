// Fits weights by maximum likelihood under a Gaussian prior, with Adam on minibatches.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "simd/lanes.hpp"
#include "util/runner.hpp"

namespace cnlm {

struct Objective {
  size_t examples;
  size_t passes;
  float prior_precision;
  // Adds the gradient of the log-likelihood of examples [begin, end), which should be in random order.
  std::function<void(size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient)> add_gradient;
  float first_rate = 0.12F;
};

// The prior is centred on `start`. The result is the same for any number of threads.
std::vector<LaneArray> maximize(const Objective& objective, const std::vector<LaneArray>& start, const Runner& runner);

}  // namespace cnlm
