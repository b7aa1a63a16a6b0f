// Numbers the distinct contexts and edges of a text. A repeat's *link* is such a number: that of its counts as a
// context, which many repeats share, or that of its edge. Contexts are numbered first, and edges after them.
//
// Each chunk numbers its own, with ChunkLinks, while its entries are listed. Links then merges those on one thread.
// Reads: "targets.C", in order of chunk, and removes them.
// Leaves: "links", the contexts and the edges in order of link; and "links.C", the link for each of a chunk's own
//   numbers.
#pragma once

#include <span>
#include <vector>

#include "layouts/fast/building/repeats.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "methods/method.hpp"
#include "util/interner.hpp"

namespace cnlm {

// Numbers the distinct contexts and edges that one chunk's repeats link to, in order of first sight.
class ChunkLinks {
 public:
  // Returns the chunk's own number for what `repeat` links to. A repeat that cannot be a context links to nothing,
  // unless it is a single word, starts an edge, or `keep_count` asks that it still link to its count.
  u32 add(const Repeat& repeat, bool keep_count);
  // Writes the numbered contexts and edges to the scratch store, as "targets.C".
  void leave(ScratchStore& scratch, size_t chunk) const;

 private:
  friend class Links;

  // A context or an edge that repeats link to.
  struct Target {
    ContextCounts counts;  // The counts of the context, or of the edge's first context. Zeros for a link to nothing.
    u32 edge_ngrams;       // The number of n-grams on the edge, or 0 if this is not an edge.
  };

  Interner<Target> targets_;
  std::vector<u32> uses_;  // For each target, the total occurrences of the repeats that link to it.
};

// The contexts and edges of the whole text, under their final links.
class Links {
 public:
  // Merges the chunks' targets, and leaves "links" and "links.C" on the scratch store. Commoner contexts get lower
  // numbers, so that they share cache lines.
  Links(ScratchStore& scratch, size_t chunks, const Index& index);
  // Reads the "links" that the other constructor left on the scratch store.
  explicit Links(ScratchStore& scratch);

  // Returns the final link for each of a chunk's own numbers.
  static std::vector<u32> of_chunk(ScratchStore& scratch, size_t chunk);
  // Removes "links" and every "links.C" from the scratch store.
  static void remove(ScratchStore& scratch, size_t chunks);

  // Returns the number of links, which is that of the contexts and the edges together.
  u32 size() const { return static_cast<u32>(contexts_.size() + edges_.size()); }
  std::span<const ContextCounts> contexts() const { return contexts_; }
  std::span<const Edge> edges() const { return edges_; }
  // Returns the edge that a link stands for, or null if it stands for a context.
  const Edge* edge(u32 link) const { return link < contexts_.size() ? nullptr : &edges_[link - contexts_.size()]; }
  // Returns the level of a word that follows the context with this link `count` times, with an m of
  // `continuation_count`. Throws FormatError if the link is not a context's.
  Level level(u32 context, u32 count, u32 continuation_count) const;
  void prefetch(u32 context) const { prefetch_line(contexts_.data() + std::min<size_t>(context, contexts_.size())); }

  // Writes an array of each context's RuleStep under `method`, in order of link.
  void write_steps(Writer& out, const BackoffMethod& method) const;

 private:
  // Appends the contexts of the edges' second and later n-grams, and sets each edge's `later_contexts`.
  void add_edge_contexts();

  std::vector<ContextCounts> contexts_;
  std::vector<Edge> edges_;
};

}  // namespace cnlm
