#include "methods/samplers/draws.hpp"

#include <algorithm>
#include <cmath>

#include "methods/samplers/special.hpp"

namespace cnlm {
namespace {

// Draws from the standard normal distribution by Leva's (1992) ratio of uniforms. The constants are that method's: they
// give quadratic bounds, which make the logarithm rare.
double draw_normal(Random& random) {
  while (true) {
    const double u = random.uniform();
    const double v = 1.7156 * (random.uniform() - 0.5);
    const double x = u - 0.449871;
    const double y = std::abs(v) + 0.386595;
    const double bound = x * x + y * (0.19600 * y - 0.25472 * x);
    if (bound < 0.27597 || (bound <= 0.27846 && v * v <= -4 * u * u * std::log(u))) return v / u;
  }
}

// Draws the number of successes among trials i = 1 to `trials`, where trial i succeeds with probability weight /
// (weight + i).
double draw_successes(Random& random, double weight, u32 trials) {
  // If more successes than about this many are expected, their number is drawn from a normal distribution with the same
  // mean and variance. It is close to normal then, and drawing each success would dominate a query.
  constexpr double kMostExpected = 8;
  if (trials > 2 * kMostExpected && weight > 0.5 && weight * std::log(1 + trials / (weight + 0.5)) > kMostExpected) {
    const double mean = expected_tables(trials + 1.0, weight) - 1;
    const double variance = mean - weight * weight * (trigamma(weight + 1) - trigamma(weight + trials + 1));
    return std::clamp(std::round(mean + std::sqrt(std::max(variance, 0.0)) * draw_normal(random)), 0.0, 1.0 * trials);
  }
  // The remaining trials are ignored once their chance is this small.
  constexpr double kNegligibleChance = 1e-15;
  // Trials that are likelier than this are drawn one by one, and the others by skipping to the next success.
  constexpr double kLikelyChance = 0.1;
  double successes = 0;
  double trial = 1;
  while (trial <= trials) {
    const double chance = weight / (weight + trial);
    if (chance < kNegligibleChance) break;
    if (chance > kLikelyChance) {
      successes += random.uniform() < chance ? 1 : 0;
    } else {
      // Skip to the next success as if the chance stayed the same, and then reject some to correct for its fall.
      trial += std::floor(std::log(random.uniform()) / std::log(1 - chance));
      successes += trial <= trials && random.uniform() * chance * (weight + trial) < weight ? 1 : 0;
    }
    ++trial;
  }
  return successes;
}

// Returns the log of a draw from Beta(first, second).
double draw_log_beta(Random& random, double first, u32 second) {
  // Up to this `second`, the product below is used in place of two Gamma draws.
  constexpr u32 kMostFactors = 4;
  if (second > kMostFactors) {
    const double part = draw_gamma(random, first);
    return std::log(part / (part + draw_gamma(random, second)));
  }
  // With a whole `second`, a Beta draw is a product of that many powers of uniform numbers.
  double sum = 0;
  for (u32 i = 0; i < second; ++i) sum += std::log(random.uniform()) / (first + i);
  return sum;
}

}  // namespace

// This is the method of Marsaglia and Tsang (2000), with its constants.
double draw_gamma(Random& random, double shape) {
  if (shape == 1) return -std::log(random.uniform());
  if (shape < 1) {
    const double larger = draw_gamma(random, shape + 1);
    return larger * std::pow(random.uniform(), 1 / shape);
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = draw_normal(random);
    const double root = 1 + c * x;
    const double v = root * root * root;
    const double u = random.uniform();
    if (v > 0 && (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - v + std::log(v)))) return d * v;
  }
}

double draw_concentration(Random& random, double concentration, double discount, u32 customers, u32 tables,
                          GammaPrior prior) {
  // The floor keeps a draw that underflows from giving a concentration of 0.
  constexpr double kLeastConcentration = 1e-12;
  if (customers > 1) {
    prior.rate -= draw_log_beta(random, concentration + 1, customers - 1);
    prior.shape += draw_successes(random, concentration / discount, std::max(tables, 1U) - 1);
  }
  return std::max(draw_gamma(random, prior.shape) / prior.rate, kLeastConcentration);
}

// The parts are the tables that the customers take when seated again, with discount `lower` and concentration `-upper *
// lower`.
double draw_fragments(Random& random, u32 customers, double upper, double lower) {
  // Only this many customers are seated one by one. By then the number of parts has settled, and the rest of its growth
  // is taken in expectation.
  constexpr u32 kMostSeated = 512;
  const u32 seated = std::min(customers, kMostSeated);
  const double both = upper * lower;
  double parts = 1;
  for (u32 i = 1; i < seated; ++i) parts += random.uniform() * (i - both) < lower * (parts - upper) ? 1 : 0;
  if (seated == customers) return parts;
  const double rest = customers - seated;
  return upper + (parts - upper) * std::exp(log_rising(seated - both + lower, rest) - log_rising(seated - both, rest));
}

double draw_slice(Random& random, double value, double low, double high,
                  const std::function<double(double)>& log_density) {
  // The search gives up, and keeps `value`, once the interval is this narrow.
  constexpr double kNarrowestSlice = 1e-12;
  const double level = log_density(value) + std::log(random.uniform());
  while (high - low > kNarrowestSlice) {
    const double proposal = low + random.uniform() * (high - low);
    if (log_density(proposal) > level) return proposal;
    (proposal < value ? low : high) = proposal;
  }
  return value;
}

}  // namespace cnlm
