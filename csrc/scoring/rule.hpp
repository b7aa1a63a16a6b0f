// The predictive rule of a Pitman-Yor restaurant. The methods differ only in what they put into it.
#pragma once

namespace cnlm {

// The counts that the rule needs of one dish, or of a whole restaurant.
struct Seating {
  double customers;
  double discounted;  // The discount times the tables.
};

// One step from a shorter context to a longer one: P(w|u) = own + backoff * P(w|u').
struct Interpolation {
  double own;
  double backoff;

  double operator()(double parent) const { return own + backoff * parent; }
};

// Returns the step for a dish in a restaurant, given their counts and the restaurant's concentration.
inline Interpolation interpolate(Seating dish, Seating restaurant, double concentration) {
  const double scale = 1 / (restaurant.customers + concentration);
  return {(dish.customers - dish.discounted) * scale, (concentration + restaurant.discounted) * scale};
}

}  // namespace cnlm
