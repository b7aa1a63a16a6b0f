// The probability of a franchise's seating as a function of its hyperparameters, and their sampler.
#pragma once

#include <map>
#include <vector>

#include "methods/samplers/draws.hpp"
#include "methods/samplers/franchise.hpp"

namespace cnlm {

class SeatingLikelihood {
 public:
  explicit SeatingLikelihood(const Franchise& franchise);

  // The log probability of the text and its seating together.
  double operator()(const Hyperparameters& hyperparameters);

  // Each discount has a uniform prior.
  void sample_discounts(Hyperparameters& hyperparameters, Random& random);
  void sample_concentrations(Hyperparameters& hyperparameters, GammaPrior prior, Random& random);

 private:
  // How often each value occurs.
  using Tally = std::map<u32, u32>;

  // The restaurants of one stretch, which share their parameters.
  struct Group {
    Stretch stretch{};
    Tally customers;
    Tally tables;
    Tally table_sizes;
    // The last value, since most groups do not depend on the parameter being sampled.
    double discount = -1;
    double concentration = -1;
    double value = 0;

    double evaluate() const;
  };

  std::vector<Group> groups_;
  double from_base_ = 0;
};

}  // namespace cnlm
