// Computes generalised Stirling numbers S_d(n, t): the total weight of the ways to seat n customers at t tables, with
// discount d.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// The Stirling numbers of one discount. They are cached on first use, and threads may share one object.
class Stirling {
 public:
  // From this many customers on, the numbers come from their expansion in powers of n.
  static constexpr u32 kCachedCustomers = 8192;

  // Prepares for up to `most_tables` tables. The discount must be strictly between 0 and 1.
  Stirling(double discount, u32 most_tables) : discount_(discount), most_tables_(most_tables) {}

  // Returns log S(customers, tables), for `tables` from 1 to `most_tables`. It is minus infinity if there are more
  // tables than customers.
  double log(u32 customers, u32 tables) const {
    if (customers >= kCachedCustomers) return expansion(customers, tables);
    const size_t tier = customers < kTierCustomers[0] ? 0 : 1;
    const double* cached = ready_[tier];
    return (cached != nullptr ? cached : fill(tier))[size_t{customers} * most_tables_ + tables - 1];
  }

 private:
  // There are two caches, each for fewer customers than its limit here. Most depths only ever see small counts, and so
  // never fill the large cache.
  static constexpr std::array<u32, 2> kTierCustomers{64, kCachedCustomers};

  // Fills one of the caches, unless another thread has, and returns it. log S(n, t) is at n * most_tables_ + t - 1.
  const double* fill(size_t tier) const;
  // Turns `logs`, which holds log S(seated, t) at index t - 1, into the same for one more customer.
  void add_customer(std::vector<double>& logs, u32 seated) const;
  // Returns log S(1, t) at index t - 1, for every t.
  std::vector<double> for_one_customer() const;
  // Returns log S(customers, tables) without the caches, for many customers.
  double expansion(u32 customers, u32 tables) const;

  double discount_;
  u32 most_tables_;
  mutable std::array<std::once_flag, 2> filled_;
  mutable std::array<std::vector<double>, 2> tiers_;
  mutable std::array<std::atomic<const double*>, 2> ready_{};  // Each cache's data, or null until it is filled.
};

}  // namespace cnlm
