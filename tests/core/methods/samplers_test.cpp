// Tests the samplers' frequencies against exact enumeration, and their Stirling numbers against exact arithmetic.
#include <cmath>
#include <map>

#include "fixtures.hpp"
#include "methods/samplers/branch_chain.hpp"
#include "methods/samplers/franchise.hpp"
#include "methods/samplers/special.hpp"

namespace cnlm::test {
namespace {

// The total variation allowed between a sampler and the exact distribution. Dropping any term of a sampler exceeds it.
constexpr double kVariationTolerance = 0.02;

// An unnormalised distribution: the weight of each state of a sampler.
using Weights = std::map<std::vector<u32>, double>;

// Normalises both distributions, and returns the total variation distance between them.
double total_variation(Weights exact, Weights seen) {
  for (Weights* weights : {&exact, &seen}) {
    double sum = 0;
    for (const auto& entry : *weights) sum += entry.second;
    for (auto& entry : *weights) entry.second /= sum;
  }
  for (const auto& [state, share] : seen) exact[state] -= share;
  double distance = 0;
  for (const auto& entry : exact) distance += std::abs(entry.second) / 2;
  return distance;
}

// Returns the generalised Stirling number for `n` customers at `t` tables with discount `d`, by its recurrence.
double plain_stirling(u32 n, u32 t, double d) {
  if (n == 0 || t == 0 || t > n) return n == t ? 1 : 0;
  return plain_stirling(n - 1, t - 1, d) + (n - 1 - t * d) * plain_stirling(n - 1, t, d);
}

// Returns a restaurant's factor in the joint probability of a seating, without its dishes' Stirling numbers.
double restaurant_weight(u32 customers, u32 tables, double d, double theta) {
  double weight = 1;
  for (u32 i = 1; i < tables; ++i) weight *= theta + i * d;
  for (u32 i = 1; i < customers; ++i) weight /= theta + i;
  return weight;
}

// An unsigned integer of any size, with only the arithmetic that the recurrence of Stirling numbers needs.
struct Big {
  std::vector<u32> limbs;  // The digits in base 2^32, lowest first.

  // Sets this number to `this * factor + other`.
  void multiply_add(u64 factor, const Big& other) {
    limbs.resize(std::max(limbs.size(), other.limbs.size()) + 1);
    u64 carry = 0;
    for (size_t i = 0; i < limbs.size(); ++i, carry >>= 32) {
      carry += limbs[i] * factor + (i < other.limbs.size() ? other.limbs[i] : 0);
      limbs[i] = static_cast<u32>(carry);
    }
    while (!limbs.empty() && limbs.back() == 0) limbs.pop_back();
  }
  double log() const {
    const size_t first = limbs.size() - std::min<size_t>(limbs.size(), 3);
    double top = 0;
    for (size_t i = limbs.size(); i-- > first;) top = top * 0x1p32 + limbs[i];
    return std::log(top) + 32.0 * static_cast<double>(first) * std::log(2.0);
  }
};

TEST_CASE("stirling numbers equal exact arithmetic on both sides of the cache limit") {
  // With d = p / q, the numbers q^(n - t) S(n, t) are whole.
  for (const auto& [p, q] : {std::pair<u64, u64>{1, 2}, {5, 7}, {1, 50}}) {
    constexpr u32 kTables = 10;
    const Stirling stirling(static_cast<double>(p) / static_cast<double>(q), kTables);
    std::vector<Big> by_tables(kTables + 1);
    by_tables[1].limbs = {1};
    for (u32 n = 1; n < Stirling::kCachedCustomers + 3; ++n) {
      for (u32 t = 1; t <= std::min(n, kTables) && (n < 70 || n + 3 > Stirling::kCachedCustomers); ++t) {
        INFO(n, " customers at ", t, " tables");
        REQUIRE(std::abs(stirling.log(n, t) - (by_tables[t].log() - (n - t) * std::log(q))) < 1e-8);
      }
      for (u32 t = std::min(n + 1, kTables); t > 0; --t)
        by_tables[t].multiply_add(t > n ? 0 : q * n - p * t, by_tables[t - 1]);
    }
    REQUIRE(std::isinf(stirling.log(3, 4)));
  }
}

TEST_CASE("branch chain visits each seating as often as it should") {
  const std::vector<double> d{0.6, 0.7, 0.8};
  constexpr double kTheta = 1.5;
  constexpr double kUniform = 0.3;
  const BranchSettings settings{4, kTheta, {1, 1}, false, d};
  std::deque<Stirling> stirling;
  for (const double discount : d) stirling.emplace_back(discount, settings.most_tables);
  // The word has 2 customers at the root, 1 in a context inside an edge, and 6 in the longest context.
  const std::vector<Level> path{{0, false, 0, 0, 0, 30, {7, 2, 1, 1}, 9, 2},
                                {0, false, 1, 1, 0, 9, {3, 3, 0, 0}, 6, 1},
                                {0, true, 2, 0, 0, 9, {9, 1, 1, 1}, 6, 6}};

  Weights exact;
  for (u32 top = 1; top <= 4; ++top) {
    for (u32 middle = 1; middle <= top; ++middle) {
      for (u32 root = 1; root <= std::min(1 + middle, 4U); ++root) {
        exact[{root, middle, top}] = std::pow(kUniform, root) * plain_stirling(1 + middle, root, d[0]) *
                                     restaurant_weight(6 + middle, 3 + root, d[0], kTheta) *
                                     plain_stirling(top, middle, d[1]) *
                                     restaurant_weight(2 + top, 2 + middle, d[1], kTheta) *
                                     plain_stirling(6, top, d[2]) * restaurant_weight(9, 2 + top, d[2], kTheta);
      }
    }
  }
  BranchChain chain(settings, stirling, kUniform);
  chain.start(path);
  Random random(7);
  Weights seen;
  for (int i = 0; i < 100'000; ++i) {
    chain.sweep(random);
    ++seen[{chain.restaurants()[0].dish_tables, chain.restaurants()[1].dish_tables,
            chain.restaurants()[2].dish_tables}];
  }
  REQUIRE(total_variation(exact, seen) < kVariationTolerance);
}

TEST_CASE("concentrations follow their posterior") {
  // The last restaurant is large enough that the sampler uses its normal approximation.
  for (const auto& [customers, tables] : {std::pair<u32, u32>{1, 1}, {12, 5}, {2000, 60}, {3000, 900}}) {
    constexpr double kDiscount = 0.4;
    const GammaPrior prior{0.8, 0.2};
    const auto bin_of = [](double theta) {
      return std::vector{static_cast<u32>(std::max(0.0, 20 + 4 * std::log(theta)))};
    };
    const auto log_density = [&, customers = customers, tables = tables](double theta) {
      return prior.shape * std::log(theta) - prior.rate * theta + std::lgamma(theta / kDiscount + tables) -
             std::lgamma(theta / kDiscount + 1) - std::lgamma(theta + customers) + std::lgamma(theta + 1);
    };
    Weights exact;
    for (int i = -12000; i < 7000; ++i)
      exact[bin_of(std::exp(i * 1e-3 + 5e-4))] += std::exp(log_density(std::exp(i * 1e-3 + 5e-4)) - log_density(10));
    Random random(8);
    Weights seen;
    double theta = 1;
    for (int i = 0; i < 100'000; ++i)
      ++seen[bin_of(theta = draw_concentration(random, theta, kDiscount, customers, tables, prior))];
    REQUIRE(total_variation(exact, seen) < kVariationTolerance);
  }
}

TEST_CASE("franchise visits each seating as often as it should") {
  const TrainedModel model = train_on("a a a a\na b", {"kn", 2, {}, ""});
  const Word a = model.vocabulary().find("a");
  for (const Hyperparameters& parameters :
       {Hyperparameters{{0.5, 0.7}, {1, 0.4}, false}, Hyperparameters{{0}, {3, 2}, false}}) {
    const double d0 = parameters.discount(0, 0);
    const double d1 = parameters.discount(1, 1);
    // Only the tables of `a` after <s>, after `a` and at the root can vary, and those of </s> at the root.
    Weights exact;
    for (u32 first = 1; first <= 2; ++first) {
      for (u32 again = 1; again <= 3; ++again) {
        for (u32 root = 1; root <= first + again; ++root) {
          for (u32 end = 1; end <= 2; ++end) {
            exact[{first, again, root, end}] =
                plain_stirling(2, first, d1) * restaurant_weight(2, first, d1, parameters.concentration(1)) *
                plain_stirling(3, again, d1) * restaurant_weight(5, again + 2, d1, parameters.concentration(1)) *
                plain_stirling(first + again, root, d0) * plain_stirling(2, end, d0) * std::pow(0.25, root + end) *
                restaurant_weight(first + again + 3, root + end + 1, d0, parameters.concentration(0));
          }
        }
      }
    }
    Franchise franchise(model.index(), parameters.coagulation(), {});
    REQUIRE(franchise.dishes().size() == 4);
    Random random(9);
    Weights seen;
    for (int i = 0; i < 100'000; ++i) {
      franchise.sweep(parameters, random, [] {});
      std::vector<u32> state(4);
      for (const Franchise::Dish& dish : franchise.dishes()) {
        state[dish.parent != Franchise::kNone ? dish.tokens - 2 : dish.word == a ? 2 : 3] = dish.seating.tables();
      }
      ++seen[state];
    }
    REQUIRE(total_variation(exact, seen) < kVariationTolerance);
  }
}

TEST_CASE("fragments of a large table have the right mean") {
  constexpr double kUpper = 0.6;
  constexpr double kLower = 0.7;
  double exact = 1;
  for (u32 i = 1; i < 5000; ++i) exact += kLower * (exact - kUpper) / (i - kUpper * kLower);
  Random random(10);
  double sum = 0;
  for (int i = 0; i < 8000; ++i) sum += draw_fragments(random, 5000, kUpper, kLower);
  REQUIRE(std::abs(sum / 8000 / exact - 1) < 0.05);
}

}  // namespace
}  // namespace cnlm::test
