// Generalised Stirling numbers S_d(n, t): the total weight of the ways to seat n customers at t tables.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// For one discount. FastLayout are filled on first use, and threads may share them.
class Stirling {
 public:
  // From this many customers on, the numbers come from their expansion in powers of n.
  static constexpr u32 kCachedCustomers = 8192;

  // Needs 0 < discount < 1.
  Stirling(double discount, u32 most_tables) : discount_(discount), most_tables_(most_tables) {}

  // Needs 1 <= tables <= most_tables. It is minus infinity if there are more tables than customers.
  double log(u32 customers, u32 tables) const {
    if (customers >= kCachedCustomers) return expansion(customers, tables);
    const size_t tier = customers < kTierCustomers[0] ? 0 : 1;
    const double* table = ready_[tier];
    return (table != nullptr ? table : fill(tier))[size_t{customers} * most_tables_ + tables - 1];
  }

 private:
  // Most depths only ever see small counts.
  static constexpr std::array<u32, 2> kTierCustomers{64, kCachedCustomers};

  const double* fill(size_t tier) const;
  void add_customer(std::vector<double>& row, u32 seated) const;
  std::vector<double> first_row() const;
  double expansion(u32 customers, u32 tables) const;

  double discount_;
  u32 most_tables_;
  mutable std::array<std::once_flag, 2> filled_;
  mutable std::array<std::vector<double>, 2> tiers_;
  mutable std::array<std::atomic<const double*>, 2> ready_{};
};

}  // namespace cnlm
