#include "methods/samplers/seating_likelihood.hpp"

#include <cmath>

#include "methods/samplers/special.hpp"

namespace cnlm {

SeatingLikelihood::SeatingLikelihood(const Franchise& franchise) {
  for (const Stretch stretch : franchise.stretches()) groups_.emplace_back().stretch = stretch;
  for (const Franchise::Restaurant& restaurant : franchise.restaurants()) {
    ++groups_[restaurant.stretch].customers[restaurant.customers];
    ++groups_[restaurant.stretch].tables[restaurant.tables];
  }
  for (const Franchise::Dish& dish : franchise.dishes()) {
    Group& group = groups_[franchise.restaurants()[dish.restaurant].stretch];
    for (const auto [size, tables] : dish.seating.bins()) {
      if (size > 1) group.table_sizes[size] += tables;
    }
  }
  from_base_ = franchise.restaurants().front().tables * std::log(franchise.uniform());
}

// Pitman's partition probability, summed over the restaurants.
double SeatingLikelihood::Group::evaluate() const {
  // Below this share of the concentration, a discount is as good as none.
  const bool dirichlet = discount <= 1e-14 * concentration;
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
    const double discount = hyperparameters.discount(group.stretch.top, group.stretch.bottom);
    const double concentration = hyperparameters.concentration(group.stretch.bottom);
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
  for (double& discount : hyperparameters.discounts) {
    discount = draw_slice(random, discount, 1e-6, 1 - 1e-6, [&](double value) {
      discount = value;
      return (*this)(hyperparameters);
    });
  }
}

// Sampled as logs, since their scale is not known.
void SeatingLikelihood::sample_concentrations(Hyperparameters& hyperparameters, GammaPrior prior, Random& random) {
  for (double& concentration : hyperparameters.concentrations) {
    concentration = std::exp(draw_slice(random, std::log(concentration), -20, 20, [&](double value) {
      concentration = std::exp(value);
      return (*this)(hyperparameters) + prior.shape * value - prior.rate * concentration;
    }));
  }
}

}  // namespace cnlm
