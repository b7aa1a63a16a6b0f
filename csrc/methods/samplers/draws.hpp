// Random draws that the samplers need.
#pragma once

#include <functional>

#include "util/random.hpp"

namespace cnlm {

struct GammaPrior {
  double shape;
  double rate;
};

// With rate 1.
double draw_gamma(Random& random, double shape);

// One Gibbs step for a restaurant's concentration, through Teh's (2006) auxiliary variables.
double draw_concentration(Random& random, double concentration, double discount, u32 customers, u32 tables,
                          GammaPrior prior);

// The number of parts that a table of a coagulated restaurant breaks into, where the discounts above and
// below the reinstated context multiply to `upper` and `lower`.
double draw_fragments(Random& random, u32 customers, double upper, double lower);

// One step of slice sampling (Neal, 2003) within (low, high), by shrinking that interval.
double draw_slice(Random& random, double value, double low, double high,
                  const std::function<double(double)>& log_density);

}  // namespace cnlm
