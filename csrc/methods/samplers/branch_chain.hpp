// Algorithm 1 of Shareghi, Haffari and Cohn (2017): a Gibbs sampler for one word's tables along one path.
// Every other dish keeps its Kneser-Ney seating.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "index/walker.hpp"
#include "methods/samplers/draws.hpp"
#include "methods/samplers/stirling.hpp"

namespace cnlm {

struct BranchSettings {
  static constexpr u32 kLargestLimit = 100;

  u32 most_tables;
  std::optional<double> concentration;  // Sampled if absent.
  GammaPrior prior;
  bool raw_top;                   // Whether the longest matched context takes raw counts.
  std::vector<double> discounts;  // By depth, for every depth.
};

class BranchChain {
 public:
  struct Restaurant {
    u32 dish_customers;
    u32 dish_tables;
    u32 customers;
    u32 tables;
    double concentration;
  };

  // `stirling` has the numbers for each depth.
  BranchChain(const BranchSettings& settings, const std::deque<Stirling>& stirling, double uniform)
      : settings_(settings), stirling_(stirling), uniform_(uniform) {}

  // Starts from the Kneser-Ney seating.
  void start(std::span<const Level> path);
  // Samples each restaurant, from the longest context to the root.
  void sweep(Random& random);
  double probability() const;

  // From the root down.
  std::span<const Restaurant> restaurants() const { return path_; }

 private:
  void sample_tables(size_t depth, Random& random);

  const BranchSettings& settings_;
  const std::deque<Stirling>& stirling_;
  double uniform_;
  std::vector<Restaurant> path_;
};

}  // namespace cnlm
