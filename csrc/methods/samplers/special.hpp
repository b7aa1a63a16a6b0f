// Computes the special functions that the samplers need, for positive arguments. Unlike std::lgamma, they touch no
// global state, so threads can call them.
#pragma once

namespace cnlm {

// Returns the log of the rising factorial x (x + 1) ... (x + n - 1), or Gamma(x + n) / Gamma(x) if n is not whole. It
// stays accurate when x is far larger than n.
double log_rising(double x, double n);

// Returns the second derivative of log Gamma(x).
double trigamma(double x);

// Returns the mean number of tables that `customers` of one dish take in a Dirichlet process restaurant, where `weight`
// is the concentration times the dish's base probability (Blunsom et al., 2009, equation 7).
double expected_tables(double customers, double weight);

}  // namespace cnlm
