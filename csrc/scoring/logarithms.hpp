// Turns probabilities into the base-10 logarithms that scorers report.
#pragma once

#include <cmath>
#include <numbers>
#include <utility>

namespace cnlm {

// ARPA's stand-in for zero. Hundreds of backoffs in a row could otherwise underflow.
inline constexpr double kLeastProbability = 1e-99;

// std::log10 takes twice as long.
inline double quick_log10(double value) { return std::log(value) * std::numbers::log10e; }

// Takes a logarithm only when the product nears underflow.
class Log10Sum {
 public:
  void add(double probability) {
    product_ *= probability;
    if (product_ < 1e-200) [[unlikely]] {
      sum_ += quick_log10(std::exchange(product_, 1));
    }
  }
  double value() const { return sum_ + quick_log10(product_); }

 private:
  double sum_ = 0;
  double product_ = 1;
};

}  // namespace cnlm
