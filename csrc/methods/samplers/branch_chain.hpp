// Implements Algorithm 1 of Shareghi, Haffari and Cohn (2017), a Gibbs sampler for the tables of one word in each of
// its contexts. Every other dish keeps its Kneser-Ney seating, of one table.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "index/walker.hpp"
#include "methods/samplers/draws.hpp"
#include "methods/samplers/stirling.hpp"

namespace cnlm {

// The settings of a BranchChain.
struct BranchSettings {
  static constexpr u32 kLargestLimit = 100;  // The most that `most_tables` may be.

  u32 most_tables;                      // The most tables for one word in one context: the paper's M.
  std::optional<double> concentration;  // Fixes every concentration. If it is absent, they are sampled.
  GammaPrior prior;                     // The prior on sampled concentrations.
  bool raw_top;                         // Whether the longest matched context takes c rather than m as customers.
  std::vector<double> discounts;        // The discount of every depth, from the root.
};

// A Markov chain over the seating of one word along one path of contexts. Call `start`, and then `sweep` and
// `probability` for each sample.
class BranchChain {
 public:
  // The state of one context: the word's customers and tables, those of all words together, and the concentration.
  struct Restaurant {
    u32 dish_customers;
    u32 dish_tables;
    u32 customers;
    u32 tables;
    double concentration;
  };

  // `stirling` has the Stirling numbers for each depth's discount. It and `settings` must outlive the chain. `uniform`
  // is a word's probability in the root's base distribution.
  BranchChain(const BranchSettings& settings, const std::deque<Stirling>& stirling, double uniform)
      : settings_(settings), stirling_(stirling), uniform_(uniform) {}

  // Resets the chain to the Kneser-Ney seating of a query's `path`, which runs from the root down. Throws FormatError
  // if the counts contradict each other.
  void start(std::span<const Level> path);
  // Resamples the word's tables in each restaurant, from the longest context to the root, and each concentration too
  // unless it is fixed.
  void sweep(Random& random);
  // Returns the word's probability after the longest context, under the current seating.
  double probability() const;

  // Returns the current state of each restaurant, from the root down.
  std::span<const Restaurant> restaurants() const { return path_; }

 private:
  // Resamples the word's number of tables at one depth, and updates the customers of the parent restaurant.
  void sample_tables(size_t depth, Random& random);

  const BranchSettings& settings_;
  const std::deque<Stirling>& stirling_;
  double uniform_;
  std::vector<Restaurant> path_;
};

}  // namespace cnlm
