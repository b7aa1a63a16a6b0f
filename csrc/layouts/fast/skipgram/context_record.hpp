// What the fast layout stores for each context of a skipgram model. It is part of the file format.
#pragma once

#include <span>

#include "layouts/fast/context_counts.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "methods/skipgram/skipgram.hpp"

namespace cnlm {

// A context's counts, and the part of its restaurant's logits that depends on those counts alone, in one cache line.
// With this kind of context, a repeat's value in the hash table is its m.
struct ContextRecord {
  static constexpr const char* kSection = kContextRecordsSection;
  // Returns the value for the n-grams of an Edge, which all have m = 1.
  static u32 value_on_edge(u32 /*value_of_suffix*/) { return 1; }

  // Returns the record for `counts`, given the weights of the context's restaurant. A total of 0 gives the record of an
  // absent context. The logits are 0 if `weights` is null, or if the context occurs but has no followers.
  static ContextRecord of(const ContextCounts& counts, const LaneArray* weights);

  LaneArray logits;  // The weighted sum of the count features, for each output of the restaurant.
  // Restaurant loads the fields from here on as one vector, so their order matters.
  float continuations;  // The sum of m over the context's followers.
  float repeats;        // The total less the continuations.
  float once;           // The number of followers with m = 1.
  float twice;          // The number with m = 2.
  float more;           // The number with m > 2.
  u32 total;            // The context's occurrences.
  u32 has_entry;        // 1 for a pattern's context that is stored, even if all its dishes were pruned, and else 0.
  u32 unused;
};
static_assert(sizeof(ContextRecord) == kCacheLine);

// Writes an aligned array with a ContextRecord for each of `contexts`, which are plain: runs of words with no skip or
// class. Each uses the weights of the restaurant for its length. The first must be kNoContext's, and comes out as
// zeros.
void write_plain_records(Writer& out, std::span<const ContextCounts> contexts, const Skipgram& method);

}  // namespace cnlm
