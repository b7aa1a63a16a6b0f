#include "layouts/fast/building/links.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace cnlm {

u32 ChunkLinks::add(const Repeat& repeat, bool keep_count) {
  const bool starts_edge = repeat.entry == Repeat::Entry::kStartsEdge;
  ContextCounts counts = repeat.is_context || starts_edge ? repeat.counts : ContextCounts{};
  // Scoring tells that a word repeats by its having a context, so such a word gets one even if nothing can follow it.
  if (keep_count || repeat.entry == Repeat::Entry::kUnigram) counts.total = repeat.counts.total;
  const u32 id = targets_.add({counts, starts_edge ? repeat.edge_ngrams : 0U});
  uses_.resize(targets_.size());
  uses_[id] += repeat.counts.total;
  return id;
}

void ChunkLinks::leave(ScratchStore& scratch, size_t chunk) const {
  ScratchWriter out(scratch, numbered("targets", chunk));
  out.array(targets_.values());
  out.array(uses_);
  out.close();
}

Links::Links(ScratchStore& scratch) {
  ScratchReader in(scratch, "links");
  contexts_ = in.array<ContextCounts>();
  edges_ = in.array<Edge>();
}

std::vector<u32> Links::of_chunk(ScratchStore& scratch, size_t chunk) {
  return ScratchReader(scratch, numbered("links", chunk)).array<u32>();
}

void Links::remove(ScratchStore& scratch, size_t chunks) {
  scratch.remove("links");
  scratch.remove("links", chunks);
}

Links::Links(ScratchStore& scratch, size_t chunks, const Index& index) {
  Interner<ChunkLinks::Target> targets;
  std::vector<u64> uses;
  for (size_t chunk = 0; chunk < chunks; ++chunk) {
    ScratchReader in(scratch, numbered("targets", chunk));
    const auto own_targets = in.array<ChunkLinks::Target>();
    const auto own_uses = in.array<u32>();
    for (size_t i = 0; i < own_targets.size(); ++i) {
      const u32 id = targets.add(own_targets[i]);
      uses.resize(targets.size());
      uses[id] += own_uses[i];
    }
  }
  std::vector<u32> by_use(targets.size());
  std::iota(by_use.begin(), by_use.end(), 0);
  std::ranges::stable_sort(by_use, [&](u32 a, u32 b) { return uses[a] > uses[b]; });

  // The first links are fixed: kNoContext, and then the contexts that occur once, as `unique_context` numbers them.
  contexts_.emplace_back();
  for (u16 length = 1; length <= index.totals().size(); ++length) {
    for (const bool as_parent : {false, true}) contexts_.push_back({1, {1, 1, 0, 0}, length, as_parent});
  }
  // Gives each distinct set of context counts one id, so that it is stored once. Edges that differ only in length have
  // the same counts at their shortest n-gram, and other repeated n-grams may have those too.
  Interner<ContextCounts> distinct;
  const auto first_repeated = static_cast<u32>(contexts_.size());
  std::vector<u32> links(targets.size(), kNoContext);
  for (const u32 id : by_use) {
    const auto& [counts, edge_ngrams] = targets[id];
    if (counts.total == 0) continue;
    links[id] = first_repeated + distinct.add(counts);
    if (links[id] == contexts_.size()) contexts_.push_back(counts);
    if (edge_ngrams > 0) edges_.push_back({counts.total, edge_ngrams, links[id], kNoContext});
  }
  add_edge_contexts();
  auto next_edge = static_cast<u32>(contexts_.size());
  for (const u32 id : by_use) {
    if (targets[id].edge_ngrams > 0) links[id] = next_edge++;
  }
  for (size_t chunk = 0; chunk < chunks; ++chunk) {
    std::vector<u32> own;
    for (const auto& target : ScratchReader(scratch, numbered("targets", chunk)).array<ChunkLinks::Target>())
      own.push_back(links[targets.add(target)]);
    ScratchWriter out(scratch, numbered("links", chunk));
    out.array(own);
    out.close();
  }
  scratch.remove("targets", chunks);
  ScratchWriter out(scratch, "links");
  out.array(contexts_);
  out.array(edges_);
  out.close();
}

// Past its first, an edge's contexts depend only on their length and on the edge's count and number of followers. So
// the edges that agree in those two share one run of contexts, which covers all the lengths that they need.
void Links::add_edge_contexts() {
  struct Run {
    u32 shortest = kMaxOrder;
    u32 longest = 0;
    u32 first_context = 0;
  };
  std::map<std::pair<u32, u32>, Run> runs;
  const auto run_of = [&](const Edge& edge) -> Run& {
    return runs[{edge.count, contexts_[edge.first_context].types()}];
  };
  for (const Edge& edge : edges_) {
    Run& run = run_of(edge);
    const u32 length = contexts_[edge.first_context].length;
    run.shortest = std::min(run.shortest, length + 1);
    run.longest = std::max(run.longest, length + edge.ngrams - 1);
  }
  for (auto& [key, run] : runs) {
    const auto [count, types] = key;
    run.first_context = static_cast<u32>(contexts_.size());
    for (u32 length = run.shortest; length <= run.longest; ++length)
      contexts_.push_back({count, {types, types, 0, 0}, static_cast<u16>(length), true});
  }
  for (Edge& edge : edges_) {
    const Run& run = run_of(edge);
    edge.later_contexts = run.first_context + contexts_[edge.first_context].length + 1 - run.shortest;
  }
}

Level Links::level(u32 context, u32 count, u32 continuation_count) const {
  require_intact(context < contexts_.size(), "the tree disagrees with its text");
  return contexts_[context].level(count, continuation_count);
}

void Links::write_steps(Writer& out, const BackoffMethod& method) const {
  constexpr u32 kContextsAtOnce = 256;
  const std::span<RuleStep> contexts = out.aligned_array<RuleStep>(contexts_.size());
  contexts[kNoContext] = {1, 0, 0};
  std::vector<Level> levels;
  std::array<Interpolation, size_t{2} * kContextsAtOnce> steps{};
  for (u32 first = 1; first < contexts_.size(); first += kContextsAtOnce) {
    levels.clear();
    for (u32 id = first; id < std::min<size_t>(first + kContextsAtOnce, contexts_.size()); ++id) {
      for (const u32 count : {1, 2}) levels.push_back(level(id, count, 1));
    }
    method.interpolations(levels, steps);
    for (size_t i = 0; i < levels.size(); i += 2) {
      const Interpolation once = steps[i];
      const RuleStep context{once.backoff, static_cast<float>(once.own),
                             static_cast<float>(steps[i + 1].own - once.own)};
      // Counts that are never a context have no followers, so their step may be NaN. They get the step that changes
      // nothing, because processors differ in the bits of a NaN and the file must not.
      contexts[first + i / 2] = levels[i].followers.types() == 0 ? contexts[kNoContext] : context;
    }
  }
}

}  // namespace cnlm
