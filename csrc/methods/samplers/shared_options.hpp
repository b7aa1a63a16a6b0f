// Declares the options and the limits that `branch` and `gibbs` have in common.
#pragma once

#include <string_view>

#include "methods/options.hpp"

namespace cnlm {

// The upper limit of each option that counts sweeps or samples.
inline constexpr u64 kMostSweeps = 1'000'000;
// The upper limit of a fixed concentration, and of a prior's shape or rate in a model file.
inline constexpr double kLargestParameter = 1e9;
// The samplers' reason for `MethodEntry::not_arpa_because`.
inline constexpr std::string_view kSampledSeatings =
    "it averages over sampled seatings, which no set of backoff weights can express";

// Returns the option `seed`, which seeds the random numbers.
inline Option seed_option() { return {"seed", Option::Kind::kWhole, "0", "of the random numbers", 0, ~u32{0}}; }
// Returns the option `prior`, which is the shape and the rate of the Gamma prior on concentrations.
inline Option prior_option() {
  // The range of the shape and of the rate.
  constexpr double kLeast = 1e-3;
  constexpr double kMost = 1e3;
  return {"prior", Option::Kind::kGammaPrior, "[1, 1]", "of the Gamma prior on concentrations", kLeast, kMost};
}

}  // namespace cnlm
