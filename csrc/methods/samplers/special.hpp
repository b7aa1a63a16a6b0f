// Special functions for positive arguments. Unlike std::lgamma, they touch no global state.
#pragma once

namespace cnlm {

// The log of x (x + 1) ... (x + n - 1). It stays accurate when x is far larger than n.
double log_rising(double x, double n);

double trigamma(double x);

// The mean number of tables that `customers` of one dish take in a Dirichlet process restaurant, where
// `weight` is the concentration times the dish's base probability (Blunsom et al., 2009, equation 7).
double expected_tables(double customers, double weight);

}  // namespace cnlm
