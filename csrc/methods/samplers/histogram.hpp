// Holds the seating of one dish as the number of tables of each size (Blunsom et al., 2009).
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "util/random.hpp"

namespace cnlm {

// The tables of one dish. A table's size is its number of customers.
class Histogram {
 public:
  // The number of tables that have one size.
  struct Bin {
    u32 size;
    u32 tables;
  };

  u32 customers() const { return customers_; }
  u32 tables() const { return tables_; }
  // Returns a bin for each size that some table has, largest size first.
  std::span<const Bin> bins() const { return bins_; }

  // Adds a table with `size` new customers.
  void open_table(u32 size) {
    insert(0, size);
    customers_ += size;
    ++tables_;
  }

  // Seats a new customer at an existing table, which is drawn in proportion to its size less the discount.
  void join(double discount, Random& random) {
    const size_t bin = draw(discount, random);
    const u32 size = bins_[bin].size;
    take(bin);
    insert(bin == 0 ? 0 : bin - 1, size + 1);
    ++customers_;
  }

  // Removes a customer, chosen uniformly, and returns whether that emptied a table.
  bool leave(Random& random) {
    const size_t bin = draw(0, random);
    const u32 size = bins_[bin].size;
    take(bin);
    if (size > 1) insert(bin, size - 1);
    --customers_;
    tables_ -= size == 1 ? 1 : 0;
    return size == 1;
  }

 private:
  // Draws a table in proportion to its size less the discount, and returns the index of its bin.
  size_t draw(double discount, Random& random) const {
    if (bins_.size() == 1) return 0;
    double rest = random.uniform() * (customers_ - discount * tables_);
    size_t bin = 0;
    for (; bin + 1 < bins_.size(); ++bin) {
      rest -= (bins_[bin].size - discount) * bins_[bin].tables;
      if (rest < 0) break;
    }
    return bin;
  }

  // Removes one table from a bin, and the bin too if that empties it. The totals are not changed.
  void take(size_t bin) {
    if (--bins_[bin].tables == 0) bins_.erase(bins_.begin() + static_cast<std::ptrdiff_t>(bin));
  }

  // Adds one table to the bin for `size`, whose index must be `from` or more. The totals are not changed.
  void insert(size_t from, u32 size) {
    const auto at = std::find_if(bins_.begin() + static_cast<std::ptrdiff_t>(from), bins_.end(),
                                 [&](Bin bin) { return bin.size <= size; });
    if (at != bins_.end() && at->size == size) {
      ++at->tables;
    } else {
      bins_.insert(at, {size, 1});
    }
  }

  std::vector<Bin> bins_;
  u32 customers_ = 0;
  u32 tables_ = 0;
};

}  // namespace cnlm
