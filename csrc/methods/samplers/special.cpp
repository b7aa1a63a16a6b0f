// Each function here steps its argument up by a recurrence, and then sums the standard asymptotic series, whose
// coefficients come from the Bernoulli numbers.
#include "methods/samplers/special.hpp"

#include <cmath>

namespace cnlm {
namespace {

// From this argument on, the asymptotic series are exact in double precision.
constexpr double kAsymptotic = 16;

// Returns log Gamma(x) - ((x - 1/2) log x - x + log(2 pi) / 2), for x >= kAsymptotic.
double stirling_remainder(double x) {
  const double r = 1 / (x * x);
  return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
}

// Returns digamma(x) - log x, for x >= kAsymptotic.
double digamma_remainder(double x) {
  const double r = 1 / (x * x);
  return -0.5 / x - r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r * (1.0 / 240 - r / 132))));
}

}  // namespace

double log_rising(double x, double n) {
  if (n == 0) return 0;
  double ratio = 1;
  while (x < kAsymptotic) {
    ratio *= x / (x + n);
    ++x;
  }
  return std::log(ratio) + (x - 0.5) * std::log1p(n / x) + n * (std::log(x + n) - 1) + stirling_remainder(x + n) -
         stirling_remainder(x);
}

double expected_tables(double customers, double weight) {
  if (customers == 0) return 0;
  if (weight == 0) return 1;
  // Compute weight * (digamma(weight + customers) - digamma(weight)), without subtracting two close numbers.
  double x = weight;
  double sum = 0;
  while (x < kAsymptotic) {
    sum += weight / x * customers / (x + customers);
    ++x;
  }
  return sum + weight * (std::log1p(customers / x) + digamma_remainder(x + customers) - digamma_remainder(x));
}

double trigamma(double x) {
  double sum = 0;
  while (x < kAsymptotic) {
    sum += 1 / (x * x);
    ++x;
  }
  const double r = 1 / (x * x);
  return sum + r / 2 + (1 + r * (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r / 30)))) / x;
}

}  // namespace cnlm
