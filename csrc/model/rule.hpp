// The predictive rule of a Pitman-Yor restaurant. The methods differ only in what they put into it.
#pragma once

#include <array>

#include "index/walker.hpp"

namespace cnlm {

// The seating of one dish, or of a whole restaurant.
struct Seating {
  double customers;
  double discounted;  // The discount times the tables.
};

// P(w|u) = own + backoff * P(w|u').
struct Interpolation {
  double own;
  double backoff;

  double operator()(double parent) const { return own + backoff * parent; }
};

inline Interpolation interpolate(Seating dish, Seating restaurant, double concentration) {
  const double scale = 1 / (restaurant.customers + concentration);
  return {(dish.customers - dish.discounted) * scale, (concentration + restaurant.discounted) * scale};
}

// A seating that is read off the index's counts. Kneser-Ney sets only the discounts.
struct Smoothing {
  std::array<float, 4> discounts;  // By m, up to 3. The first is 0.
  float repeat_share;              // How much of a count beyond m reaches the restaurant as customers.
  float concentration;

  Seating dish(const Level& level) const {
    return {customers(level.count, level.extensions), discounts[std::min(level.extensions, 3U)]};
  }
  Seating restaurant(const Level& level) const {
    const auto& [continuations, once, twice, more] = level.followers;
    return {customers(level.total, continuations),
            double{discounts[1]} * once + double{discounts[2]} * twice + double{discounts[3]} * more};
  }
  Interpolation at(const Level& level) const { return interpolate(dish(level), restaurant(level), concentration); }

 private:
  double customers(u32 count, u32 extensions) const { return extensions + double{repeat_share} * (count - extensions); }
};

}  // namespace cnlm
