// Lists the repeats, the n-grams that occur more than once, for the stages in entries.hpp and probabilities.hpp.
//
// Reads: "plan"; "positions.J" of one chunk's sorting jobs, in order of row; and, at random, "text" and the nodes of
//   "model".
// Leaves: nothing. It writes one temporary result, and removes it.
#pragma once

#include <functional>
#include <span>

#include "building/plan.hpp"
#include "layouts/fast/context_counts.hpp"

namespace cnlm {

// The name on the scratch store of the compact model file that the fast layout is being built for.
inline constexpr const char* kModelInScratch = "model";

// The results of the scratch store that listing repeats reads at random, opened once for all the threads.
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

// One n-gram that occurs more than once. Its *prefix* lacks its last token, and its *suffix* lacks its first.
struct Repeat {
  // How the fast layout stores a repeat.
  enum class Entry : u8 {
    kUnigram,     // It is a single word, and has a Unigram.
    kOwn,         // It has an entry of its own in the hash table.
    kStartsEdge,  // It is the shortest n-gram of an edge, and its entry stands for the whole edge.
    kInEdge,      // It is a later n-gram of an edge, and has no entry.
  };

  u64 hash;
  u64 prefix_hash;         // The hash of its prefix, if it has two or more tokens.
  u64 position;            // The position of its last token, in an occurrence that the DistinctText keeps.
  ContextCounts counts;    // Its count and its length, and its followers as a context.
  u32 continuation_count;  // Its m: the number of distinct tokens seen before it.
  Word word;               // Its last word.
  Word previous;           // The word before its last, if it has two or more tokens.
  u8 edge_ngrams;          // The number of n-grams on its edge, or 0 if it is not on one.
  Entry entry;
  bool is_context;  // Whether it can be a context: it is shorter than the order, and does not end in </s>.
};

// Passes `visit` the repeats that end in one chunk's words, up to the model's order, a batch at a time.
//
// The walk is depth first. Each repeat comes after its suffix, with no other repeat of the suffix's length between
// them. A repeat that has the same occurrences as its suffix comes right after that suffix.
void for_each_repeat(const SortedText& sorted, size_t chunk, const std::function<void(std::span<const Repeat>)>& visit);

}  // namespace cnlm
