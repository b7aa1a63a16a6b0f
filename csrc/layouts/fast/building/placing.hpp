// Places the entries in the table, a part of its buckets at a time.
#pragma once

#include "jobs/executor.hpp"

namespace cnlm {

struct Placing {
  // A part is filled along with so many buckets before it. What overflows into it is then the same as in a whole
  // table, unless all of those overflow, which has a chance below 2^-200.
  static constexpr u64 kMargin = 1024;

  u64 buckets;
  u64 parts;  // If there are several, each has at least twice the margin.
  u64 chunks;
  u64 stretches;  // Of the uniques.
  u32 links;
  u32 first_edge;  // Entries with lower links get their probabilities from the scratch store, if this is not 0.
};

extern const Stage kPlacing;
inline constexpr std::string_view kTableInScratch = "table";

}  // namespace cnlm
