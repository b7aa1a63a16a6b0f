// What the two samplers declare alike.
#pragma once

#include <string_view>

#include "methods/options.hpp"

namespace cnlm {

inline constexpr u64 kMostSweeps = 1'000'000;
inline constexpr double kLargestParameter = 1e9;
inline constexpr std::string_view kSampledSeatings =
    "it averages over sampled seatings, which no set of backoff weights can express";

inline Option seed_option() { return {"seed", Option::Kind::kWhole, "0", "of the random numbers", 0, ~u32{0}}; }
inline Option prior_option() {
  return {"prior", Option::Kind::kGammaPrior, "[1, 1]", "of the Gamma prior on concentrations", 1e-3, 1e3};
}

}  // namespace cnlm
