// Holds the Chinese restaurant franchise of a training text, and resamples its seating by Gibbs sampling.
//
// Only what can vary is held. A context that occurs once, or a word that occurs once in a context, has one customer at
// one table whatever is sampled, so that customer is counted straight into the parent.
#pragma once

#include <span>
#include <vector>

#include "methods/samplers/histogram.hpp"
#include "methods/samplers/hyperparameters.hpp"

namespace cnlm {

// The seating of every repeated context of an indexed text.
class Franchise {
 public:
  // The `parent` of a dish of the root.
  static constexpr u32 kNone = ~u32{0};

  // The totals of one restaurant, over all its words, including those that occur in it only once.
  struct Restaurant {
    u64 key;  // From `Coagulation::restaurant_key`.
    u32 customers;
    u32 tables;
    u32 depth_range;  // An index into `depth_ranges()`.
  };
  // A word that occurs more than once in a restaurant.
  struct Dish {
    u32 restaurant;  // An index into `restaurants()`.
    Word word;
    u32 parent;  // The index of the same word's dish in the parent restaurant, or kNone.
    u32 tokens;  // How many customers are training tokens, rather than tables of a child Dish.
    Histogram seating;
  };

  // Seats the text of `index` as Kneser-Ney does, with one table for each dish.
  Franchise(const Index& index, Coagulation coagulation, const Runner& runner);

  // Runs one Gibbs sweep, which removes and reseats a customer for each of the `tokens` of each dish. `poll` is called
  // now and then, and may throw to cancel.
  void sweep(const Hyperparameters& hyperparameters, Random& random, const std::function<void()>& poll);

  // Returns the restaurants, of which the first is the root.
  std::span<const Restaurant> restaurants() const { return restaurants_; }
  std::span<const Dish> dishes() const { return dishes_; }
  // Returns the distinct ranges of depths that the restaurants stand for.
  std::span<const DepthRange> depth_ranges() const { return depth_ranges_; }
  // Returns a word's probability in the root's base distribution.
  double uniform() const { return uniform_; }

 private:
  struct Parameters {
    double discount;
    double concentration;
  };

  // Removes a random customer from `path[0]`, and one from the next dish whenever that empties a table. `path` runs
  // from a dish up through its parents to the root.
  void remove_customer(std::span<Dish* const> path, Random& random);
  // Seats a customer at `path[0]`, and one at the next dish whenever that opens a table. `parameters` has an entry for
  // each depth range.
  void add_customer(std::span<Dish* const> path, std::span<const Parameters> parameters, Random& random);

  double uniform_;
  std::vector<Restaurant> restaurants_;
  std::vector<Dish> dishes_;  // Parents come before their children.
  std::vector<DepthRange> depth_ranges_;
};

}  // namespace cnlm
