#include "methods/samplers/seating_likelihood.hpp"

#include <cmath>

#include "methods/samplers/special.hpp"

namespace cnlm {

SeatingLikelihood::SeatingLikelihood(const Franchise& franchise) {
  for (const DepthRange depth_range : franchise.depth_ranges()) groups_.emplace_back().depth_range = depth_range;
  for (const Franchise::Restaurant& restaurant : franchise.restaurants()) {
    ++groups_[restaurant.depth_range].customers[restaurant.customers];
    ++groups_[restaurant.depth_range].tables[restaurant.tables];
  }
  for (const Franchise::Dish& dish : franchise.dishes()) {
    Group& group = groups_[franchise.restaurants()[dish.restaurant].depth_range];
    for (const auto [size, tables] : dish.seating.bins()) {
      if (size > 1) group.table_sizes[size] += tables;
    }
  }
  from_base_ = franchise.restaurants().front().tables * std::log(franchise.uniform());
}

// This is the log of Pitman's partition probability, summed over the restaurants.
double SeatingLikelihood::Group::evaluate() const {
  // A discount below this share of the concentration is taken as 0, which gives a Dirichlet process.
  constexpr double kNegligibleDiscount = 1e-14;
  const bool dirichlet = discount <= kNegligibleDiscount * concentration;
  double sum = 0;
  for (const auto& [count, times] : tables) {
    if (count == 1) continue;
    const double opened = count - 1.0;
    sum += times * (dirichlet ? opened * std::log(concentration)
                              : opened * std::log(discount) + log_rising(concentration / discount + 1, opened));
  }
  for (const auto& [count, times] : customers) sum -= times * log_rising(concentration + 1, count - 1.0);
  for (const auto& [size, times] : table_sizes) sum += times * log_rising(1 - discount, size - 1.0);
  return sum;
}

double SeatingLikelihood::operator()(const Hyperparameters& hyperparameters) {
  double sum = from_base_;
  for (Group& group : groups_) {
    const double discount = hyperparameters.discount(group.depth_range.top, group.depth_range.bottom);
    const double concentration = hyperparameters.concentration(group.depth_range.bottom);
    if (discount != group.discount || concentration != group.concentration) {
      group.discount = discount;
      group.concentration = concentration;
      group.value = group.evaluate();
    }
    sum += group.value;
  }
  return sum;
}

void SeatingLikelihood::sample_discounts(Hyperparameters& hyperparameters, Random& random) {
  // Sampled discounts stay this far from 0 and 1, so that the logs in the likelihood are finite.
  constexpr double kMargin = 1e-6;
  for (double& discount : hyperparameters.discounts) {
    discount = draw_slice(random, discount, kMargin, 1 - kMargin, [&](double value) {
      discount = value;
      return (*this)(hyperparameters);
    });
  }
}

void SeatingLikelihood::sample_concentrations(Hyperparameters& hyperparameters, GammaPrior prior, Random& random) {
  // Concentrations are sampled as natural logs, from minus this to plus this, since their scale is not known.
  constexpr double kLargestLog = 20;
  for (double& concentration : hyperparameters.concentrations) {
    concentration = std::exp(draw_slice(random, std::log(concentration), -kLargestLog, kLargestLog, [&](double value) {
      concentration = std::exp(value);
      return (*this)(hyperparameters) + prior.shape * value - prior.rate * concentration;
    }));
  }
}

}  // namespace cnlm
