// Turns probabilities into the base-10 logarithms that scorers report.
#pragma once

#include <cmath>
#include <numbers>
#include <utility>

#include "ngrams/stream.hpp"

namespace cnlm {

// Returns the log10 of a value by way of its natural logarithm, since std::log10 takes twice as long.
inline double quick_log10(double value) { return std::log(value) * std::numbers::log10e; }

// Sums the log10 of probabilities. It multiplies them, and takes a logarithm only when the product nears underflow.
class Log10Sum {
 public:
  void add(double probability) {
    product_ *= probability;
    if (product_ < kLeastProduct) [[unlikely]] {
      sum_ += quick_log10(std::exchange(product_, 1));
    }
  }
  double value() const { return sum_ + quick_log10(product_); }

 private:
  // One more factor of kLeastProbability still leaves a normal double.
  static constexpr double kLeastProduct = 1e-200;

  double sum_ = 0;
  double product_ = 1;
};

}  // namespace cnlm
