// Draws from the distributions that the `branch` and `gibbs` samplers need.
#pragma once

#include <functional>

#include "util/random.hpp"

namespace cnlm {

// The parameters of a Gamma distribution, whose mean is shape / rate.
struct GammaPrior {
  double shape;
  double rate;
};

// Draws from the Gamma distribution with this shape and a rate of 1.
double draw_gamma(Random& random, double shape);

// Returns a new concentration for a restaurant with so many customers and tables, by one Gibbs step from the current
// `concentration`. The step uses Teh's (2006) auxiliary variables.
double draw_concentration(Random& random, double concentration, double discount, u32 customers, u32 tables,
                          GammaPrior prior);

// Draws the number of parts that a table of `customers` breaks into when a context is reinstated inside a coagulated
// restaurant. `upper` is the product of that restaurant's discounts down to the context, and `lower` of the deeper
// ones. A large table's growth is partly taken in expectation, so the result need not be whole.
double draw_fragments(Random& random, u32 customers, double upper, double lower);

// Returns the next value after `value` by one step of slice sampling (Neal, 2003), which shrinks the interval (low,
// high) until a point is accepted. `log_density` need not be normalised.
double draw_slice(Random& random, double value, double low, double high,
                  const std::function<double(double)>& log_density);

}  // namespace cnlm
