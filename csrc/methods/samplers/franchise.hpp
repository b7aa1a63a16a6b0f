// The Chinese restaurant franchise of a training text, and its Gibbs sampler.
//
// Only what can vary is held. A context that occurs once, or a word that occurs once in a context, has one
// customer at one table whatever is sampled, so that customer is counted straight into the parent.
#pragma once

#include <span>
#include <vector>

#include "methods/samplers/histogram.hpp"
#include "methods/samplers/hyperparameters.hpp"

namespace cnlm {

class Franchise {
 public:
  static constexpr u32 kNone = ~u32{0};

  struct Restaurant {
    u64 key;  // See Coagulation.
    u32 customers;
    u32 tables;
    u32 stretch;  // An index into `stretches()`.
  };
  struct Dish {
    u32 restaurant;
    Word word;
    u32 parent;
    u32 tokens;  // The customers that are training tokens rather than tables of a dish held here.
    Histogram seating;
  };

  // Starts from the Kneser-Ney seating.
  Franchise(const Index& index, Coagulation coagulation, const Runner& runner);

  // Reseats as many customers as there are tokens. `poll` is called now and then, and may throw.
  void sweep(const Hyperparameters& hyperparameters, Random& random, const std::function<void()>& poll);

  std::span<const Restaurant> restaurants() const { return restaurants_; }
  std::span<const Dish> dishes() const { return dishes_; }
  std::span<const Stretch> stretches() const { return stretches_; }
  double uniform() const { return uniform_; }

 private:
  struct Parameters {
    double discount;
    double concentration;
  };

  void remove_customer(std::span<Dish* const> path, Random& random);
  void add_customer(std::span<Dish* const> path, std::span<const Parameters> parameters, Random& random);

  double uniform_;
  std::vector<Restaurant> restaurants_;
  std::vector<Dish> dishes_;  // Parents come before their children.
  std::vector<Stretch> stretches_;
};

}  // namespace cnlm
