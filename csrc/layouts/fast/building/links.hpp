// Numbers the distinct contexts and edges of a text, which the entries of its repeats link to.
#pragma once

#include <span>
#include <vector>

#include "layouts/fast/building/repeats.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "methods/method.hpp"
#include "util/interner.hpp"

namespace cnlm {

// What one chunk's repeats link to, under numbers of its own.
class ChunkLinks {
 public:
  // With `keep_count`, one that is no context still links to its count.
  u32 add(const Repeat& repeat, bool keep_count);
  void leave(ScratchStore& scratch, size_t chunk) const;

 private:
  friend class Links;

  struct Target {
    ContextCounts counts;  // Zeros for no context.
    u32 edge_ngrams;       // Zero for no edge.
  };

  Interner<Target> targets_;
  std::vector<u32> uses_;  // The occurrences of the repeats that link to each.
};

class Links {
 public:
  // From those that the chunks left. Commoner contexts get lower numbers, so that they share cache lines.
  Links(ScratchStore& scratch, size_t chunks, const Index& index);
  // Reads back what that left on the scratch store.
  explicit Links(ScratchStore& scratch);

  // For each of a chunk's own numbers, the link.
  static std::vector<u32> of_chunk(ScratchStore& scratch, size_t chunk);
  static void remove(ScratchStore& scratch, size_t chunks);

  u32 size() const { return static_cast<u32>(contexts_.size() + edges_.size()); }
  std::span<const ContextCounts> contexts() const { return contexts_; }
  std::span<const Edge> edges() const { return edges_; }
  // Null if the link is a context.
  const Edge* edge(u32 link) const { return link < contexts_.size() ? nullptr : &edges_[link - contexts_.size()]; }
  Level level(u32 context, u32 count, u32 extensions) const;
  void prefetch(u32 context) const { prefetch_line(contexts_.data() + std::min<size_t>(context, contexts_.size())); }

  void write_steps(Writer& out, const BackoffMethod& method) const;

 private:
  void add_edge_contexts();

  std::vector<ContextCounts> contexts_;
  std::vector<Edge> edges_;
};

}  // namespace cnlm
