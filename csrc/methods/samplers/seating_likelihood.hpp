// Computes the probability of a franchise's seating as a function of the hyperparameters, and samples them from it.
#pragma once

#include <map>
#include <vector>

#include "methods/samplers/draws.hpp"
#include "methods/samplers/franchise.hpp"

namespace cnlm {

// A summary of one seating, from which its likelihood under any hyperparameters is quick to compute.
class SeatingLikelihood {
 public:
  // Tallies the franchise's current seating. Later sweeps do not change the tallies.
  explicit SeatingLikelihood(const Franchise& franchise);

  // Returns the natural log of the probability of the text and its seating together.
  double operator()(const Hyperparameters& hyperparameters);

  // Resamples each discount in turn, in place, by slice sampling under a uniform prior.
  void sample_discounts(Hyperparameters& hyperparameters, Random& random);
  // Resamples each concentration in turn, in place, by slice sampling under `prior`.
  void sample_concentrations(Hyperparameters& hyperparameters, GammaPrior prior, Random& random);

 private:
  // Maps each value to the number of times that it occurs.
  using Tally = std::map<u32, u32>;

  // The restaurants of one depth range, which share a discount and a concentration.
  struct Group {
    DepthRange depth_range{};
    Tally customers;    // Each restaurant's number of customers.
    Tally tables;       // Each restaurant's number of tables.
    Tally table_sizes;  // The size of each table that has more than one customer.
    // The last parameters, and the `value` of `evaluate` for them. It is kept because most groups do not depend on the
    // parameter that is being sampled.
    double discount = -1;
    double concentration = -1;
    double value = 0;

    // Returns the log probability of the group's seatings under `discount` and `concentration`.
    double evaluate() const;
  };

  std::vector<Group> groups_;
  double from_base_ = 0;  // The log probability that the root's tables drew their words from the uniform base.
};

}  // namespace cnlm
