#include "methods/samplers/stirling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "methods/samplers/special.hpp"

namespace cnlm {
namespace {

constexpr double kLogZero = -std::numeric_limits<double>::infinity();

// Returns log(exp(a) + exp(b)).
double log_add(double a, double b) { return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b))); }

}  // namespace

std::vector<double> Stirling::for_one_customer() const {
  std::vector<double> logs(most_tables_, kLogZero);
  logs[0] = 0;
  return logs;
}

// The recurrence is S(n + 1, t) = S(n, t - 1) + (n - t d) S(n, t).
void Stirling::add_customer(std::vector<double>& logs, u32 seated) const {
  for (u32 tables = std::min(most_tables_, seated + 1); tables > 0; --tables) {
    const double joins = tables > seated ? kLogZero : logs[tables - 1] + std::log(seated - tables * discount_);
    logs[tables - 1] = tables == 1 ? joins : log_add(joins, logs[tables - 2]);
  }
}

const double* Stirling::fill(size_t tier) const {
  std::call_once(filled_[tier], [&] {
    std::vector<double> cached(most_tables_, kLogZero);
    std::vector<double> logs = for_one_customer();
    for (u32 seated = 1; seated < kTierCustomers[tier]; add_customer(logs, seated++))
      cached.insert(cached.end(), logs.begin(), logs.end());
    tiers_[tier] = std::move(cached);
    ready_[tier] = tiers_[tier].data();
  });
  return ready_[tier];
}

// S(n, t) = sum over j of (-1)^j C(t, j) Gamma(n - j d) / Gamma(-j d), over t! d^t. The first term is the
// usual asymptotic form, and each later one is smaller by about n^-d, which is too slow a fall to ignore.
double Stirling::expansion(u32 customers, u32 tables) const {
  const double d = discount_;
  const double n = customers;
  double sum = 1;
  double size = 1;
  double binomial = 1;
  for (u32 j = 2; j <= tables; ++j) {
    binomial *= -static_cast<double>(tables - j + 1) / j;
    if (j * d == std::floor(j * d)) continue;  // A pole of Gamma, so the term is 0.
    const double term =
        binomial * std::tgamma(-d) / std::tgamma(-(j * d)) * std::exp(-log_rising(n - j * d, (j - 1) * d));
    sum += term;
    size += std::abs(term);
  }
  // A sum that is a smaller share of its terms' sizes has lost too many digits to cancellation.
  constexpr double kLeastShareLeft = 1e-6;
  if (sum > kLeastShareLeft * size)
    return std::log(sum) + log_rising(1 - d, n - 1) - log_rising(1, tables - 1.0) - (tables - 1) * std::log(d);

  // With a tiny discount and many tables the terms cancel, and only the recurrence is accurate.
  std::vector<double> logs = for_one_customer();
  for (u32 seated = 1; seated < customers; ++seated) add_customer(logs, seated);
  return logs[tables - 1];
}

}  // namespace cnlm
