// A context of skipgram's network in the fast layout: its counts, and their share of its logits, worked out.
// Part of the file format.
#pragma once

#include <span>

#include "layouts/fast/context_counts.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "methods/skipgram/skipgram.hpp"

namespace cnlm {

struct ContextRecord {
  // A repeat that links to one has its m for a value.
  static constexpr const char* kSection = kContextRecordsSection;
  static u32 value_on_edge(u32 /*value_of_suffix*/) { return 1; }

  // A total of 0 gives the row of an absent context. With no weights, or no followers, the logits are 0.
  static ContextRecord of(const ContextCounts& counts, const LaneArray* weights);

  LaneArray logits;
  float continuations;
  float repeats;  // The total less the continuations.
  float once;
  float twice;
  float more;
  u32 total;
  u32 has_entry;  // For a pattern, 1 even if all its dishes were dropped.
  u32 unused;
};
static_assert(sizeof(ContextRecord) == kCacheLine);

// The first is zeros.
void write_plain_rows(Writer& out, std::span<const ContextCounts> contexts, const Skipgram& method);

}  // namespace cnlm
