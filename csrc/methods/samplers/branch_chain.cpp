#include "methods/samplers/branch_chain.hpp"

#include <algorithm>
#include <cmath>

#include "scoring/rule.hpp"

namespace cnlm {

// A context inside an edge of the tree gets a restaurant like any other, which is how this sampler fragments edges.
void BranchChain::start(std::span<const Level> path) {
  const double concentration = settings_.concentration.value_or(settings_.prior.shape / settings_.prior.rate);
  path_.clear();
  for (const Level& level : path) {
    const bool raw = settings_.raw_top && &level == &path.back();
    const auto dish_customers = static_cast<u32>(raw ? level.count : level.continuation_count);
    require_intact(path_.empty() || dish_customers == 0 || path_.back().dish_customers > 0,
                   "a count exceeds its suffix's");
    path_.push_back({dish_customers, std::min(dish_customers, 1U),
                     static_cast<u32>(raw ? level.total : level.followers.continuations),
                     static_cast<u32>(level.followers.types()), concentration});
  }
}

// This is the paper's equations 7 and 8. Each table is a customer of the parent, or at the root a draw from the uniform
// base.
void BranchChain::sample_tables(size_t depth, Random& random) {
  Restaurant& here = path_[depth];
  Restaurant* parent = depth > 0 ? &path_[depth - 1] : nullptr;
  const u32 most = std::min(settings_.most_tables, here.dish_customers);
  const u32 other_tables = here.tables - here.dish_tables;

  const u32 parent_others = parent == nullptr ? 0 : parent->dish_customers - here.dish_tables;
  // The word must keep enough tables here for the parent to have a customer at each of the word's tables there.
  const u32 least = parent == nullptr ? 1 : std::max(parent->dish_tables, parent_others + 1) - parent_others;
  const auto log_stirlings = [&](u32 tables) {
    const double own = stirling_[depth].log(here.dish_customers, tables);
    return parent == nullptr ? own : own + stirling_[depth - 1].log(parent_others + tables, parent->dish_tables);
  };

  // `sums[t]` is the total weight of having from `least` to t tables. Each weight follows from the one before, since
  // the rising factorials change by one factor from each number of tables to the next.
  std::array<double, BranchSettings::kLargestLimit + 1> sums;
  double weight = sums[least] = 1;
  double previous = log_stirlings(least);
  u32 last = least;
  // Past their peak the weights only fall, so the loop stops at a weight that is this share of the sum so far.
  constexpr double kNegligibleShare = 1e-7;
  // The sums are rescaled when a weight passes this, so that they do not overflow.
  constexpr double kLargestWeight = 1e200;
  for (; last < most && weight > kNegligibleShare * sums[last]; ++last) {
    const double base =
        parent == nullptr ? uniform_ : 1 / (parent->concentration + (parent->customers - here.dish_tables + last));
    const double next = log_stirlings(last + 1);
    weight *= (here.concentration + settings_.discounts[depth] * (other_tables + last)) * base *
              std::exp(next - std::exchange(previous, next));
    sums[last + 1] = sums[last] + weight;
    if (weight > kLargestWeight) {
      for (u32 i = least; i <= last + 1; ++i) sums[i] /= weight;
      weight = 1;
    }
  }
  const double target = random.uniform() * sums[last];
  u32 tables = least;
  while (tables < last && sums[tables] < target) ++tables;

  const u32 change = tables - std::exchange(here.dish_tables, tables);
  here.tables += change;
  if (parent != nullptr) {
    parent->dish_customers += change;
    parent->customers += change;
  }
}

void BranchChain::sweep(Random& random) {
  for (size_t depth = path_.size(); depth-- > 0;) {
    Restaurant& here = path_[depth];
    if (std::min(here.dish_customers, settings_.most_tables) > 1) sample_tables(depth, random);
    if (settings_.concentration) continue;
    here.concentration = draw_concentration(random, here.concentration, settings_.discounts[depth], here.customers,
                                            here.tables, settings_.prior);
  }
}

double BranchChain::probability() const {
  double probability = uniform_;
  for (size_t depth = 0; depth < path_.size(); ++depth) {
    const Restaurant& here = path_[depth];
    const double discount = settings_.discounts[depth];
    probability = interpolate({1.0 * here.dish_customers, discount * here.dish_tables},
                              {1.0 * here.customers, discount * here.tables}, here.concentration)(probability);
  }
  return probability;
}

}  // namespace cnlm
