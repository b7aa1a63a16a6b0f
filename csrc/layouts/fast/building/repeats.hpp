// Lists the n-grams that occur more than once, from the sorted rows and the tree's nodes.
#pragma once

#include <functional>
#include <span>

#include "building/plan.hpp"
#include "layouts/fast/context_counts.hpp"

namespace cnlm {

inline constexpr const char* kModelInScratch = "model";

struct SortedText {
  explicit SortedText(ScratchStore& scratch)
      : scratch(scratch),
        plan(scratch),
        text(scratch.load(kTextInScratch)),
        image(scratch.whole(kModelInScratch)),
        index(image) {}

  ScratchStore& scratch;
  Plan plan;
  PackedText text;
  Image image;
  Index index;
};

struct Repeat {
  enum class Entry : u8 { kUnigram, kOwn, kStartsEdge, kInEdge };

  u64 hash;
  u64 prefix_hash;  // Without the last word.
  u64 position;     // Of its last word, in the first of any sentences that are alike.
  ContextCounts counts;
  u32 extensions;  // Its m.
  Word word;       // The last,
  Word previous;   // and the one before.
  u8 edge_ngrams;
  Entry entry;
  bool is_context;  // Whether it can be followed by anything.
};

// Visits the repeats of one chunk of rows, some at a time. Each comes after its suffix, with no other repeat of
// the suffix's length between them. One that has the same occurrences as its suffix comes right after it.
void for_each_repeat(const SortedText& sorted, size_t chunk, const std::function<void(std::span<const Repeat>)>& visit);

}  // namespace cnlm
