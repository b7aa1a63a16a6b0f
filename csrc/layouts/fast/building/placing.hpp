// The placing stage, which puts the listed entries in the hash table of n-grams.
//
// Jobs: one for each part P, which is a range of the buckets. Every job reads all the entries, and keeps its own.
// Settings: a Placing.
// Reads: every "entries.C" with its "links.C" and any "probabilities.C", in order of chunk; and then every "uniques.S",
//   in order of stretch. The order is fixed, so that the file's bytes are always the same.
// Leaves: "table.P", the part's buckets. Joined in order, the parts are the hash table.
#pragma once

#include "jobs/executor.hpp"

namespace cnlm {

// The settings of the placing stage.
struct Placing {
  // A job also fills this many buckets before its part, and then drops them. What overflows into the part is then the
  // same as if the hash table were filled whole, unless all of those buckets overflow, which has a chance below 2^-200.
  static constexpr u64 kMargin = 1024;

  u64 buckets;    // The number of buckets in the whole hash table.
  u64 parts;      // The number of parts. If there are several, each has at least 2 * kMargin buckets.
  u64 chunks;     // The number of results "entries.C".
  u64 stretches;  // The number of results "uniques.S".
  u32 links;      // The number of links.
  // The first link that is an edge's. An entry with a lower link takes its value from "probabilities.C". For skipgram
  // this is 0, so that every entry keeps its listed value.
  u32 first_edge;
};

// The placing stage, whose contract is at the top of this file.
extern const Stage kPlacing;
inline constexpr std::string_view kTableInScratch = "table";

}  // namespace cnlm
