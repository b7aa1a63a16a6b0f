#include "index/walker.hpp"

namespace cnlm {
namespace {

Level level_of(const Node& context, u32 query, u32 depth, bool as_parent) {
  return {query,
          static_cast<u8>(depth),
          static_cast<u8>(context.edge),
          as_parent,
          context.begin,
          context.size(),
          context.followers_here(),
          0,
          0};
}

// Starts the two rank queries that extend `context` by `word`. Their answers lie within the rows of
// `shorter`, the same n-gram without its first token.
void aim(const Index& index, const Node& context, Word word, const Node& shorter, KeySet::Probe* pair) {
  pair[0].target = index.key(word, context.begin);
  pair[1].target = index.key(word, context.end);
  index.successors().find_pages(std::span<KeySet::Probe, 2>(pair, 2), shorter.begin, shorter.end);
}

void set_rows(Node& node, u64 begin, u64 end) {
  require_intact(begin <= end && end <= kMaxRows, "a range of rows is impossible");
  node.begin = static_cast<u32>(begin);
  node.end = static_cast<u32>(end);
}

// An n-gram with the same rows as its suffix lies one token further down the same edge.
void follow_edge(const Node& shorter, Node& node) {
  node = shorter;
  --node.edge;
}

void count_word(const Index& index, const Node& ngram, Word word, Level& level) {
  level.count = word == kBegin ? 0 : ngram.size();
  level.extensions = level.depth + 1U == index.order() ? level.count : std::min(level.count, ngram.extensions());
}

// Looks up nodes a step at a time, so that their cache misses overlap.
template <class NodeAt>
void read_nodes(const NodeTable& table, std::span<NodeTable::Probe> probes, NodeAt node_at) {
  for (NodeTable::Probe& probe : probes) table.find_code(probe);
  for (NodeTable::Probe& probe : probes) table.find_record(probe);
  for (size_t i = 0; i < probes.size(); ++i) table.read(probes[i], node_at(i));
}

}  // namespace

Level* Walker::add_levels(size_t count) {
  if (levels_.size() < level_count_ + count) levels_.resize(2 * (level_count_ + count));
  return levels_.data() + std::exchange(level_count_, level_count_ + count);
}

[[gnu::noinline]] void Walker::make_room(size_t tokens) {
  if (matches_.size() > tokens) return;
  const size_t size = 2 * tokens + 1;
  longer_.resize(size);
  chosen_.resize(size);
  key_probes_.resize(2 * size);
  ranks_.resize(2 * size);
  node_probes_.resize(size);
  matches_.resize(size);
}

// All positions go down the tree together, a depth at a time. They do not wait on each other, so the
// processor overlaps their work even within one sentence.
template <class Cpu>
void Walker::walk_on(Cpu cpu, const Index& index, std::span<const Word> tokens, u32 min_total) {
  const NodeTable& table = index.nodes();
  Match* matches = matches_.data();
  Match* longer = longer_.data();
  u32* chosen = chosen_.data();

  size_t match_count = 0;
  for (u32 position = 0; position < tokens.size(); ++position) {
    Match& match = matches[match_count];
    set_rows(match.node, index.first_row(tokens[position]), index.first_row(tokens[position] + 1));
    match.position = position;
    match.as_parent = false;
    node_probes_[match_count] = table.start(match.node.begin, match.node.end, 0);
    match_count += match.node.size() > 0 ? 1 : 0;
  }
  if (index.order() > 1)
    read_nodes(table, {node_probes_.data(), match_count}, [&](size_t i) -> Node& { return matches[i].node; });
  Level* levels = add_levels(tokens.size());
  const Level root = level_of(index.root(), 0, 0, false);
  for (u32 position = 0; position < tokens.size(); ++position) (levels[position] = root).query = position;
  for (size_t i = 0; i < match_count; ++i)
    count_word(index, matches[i].node, tokens[matches[i].position], levels[matches[i].position]);

  for (u32 depth = 1; depth < index.order() && match_count > 0; ++depth) {
    // Each match is a context of the next token. It may go on only if that token has a match as long.
    levels = add_levels(match_count);
    matches[match_count].position = 0;
    size_t level_count = 0;
    size_t search_count = 0;
    for (u32 i = 0; i < match_count; ++i) {
      const Match& context = matches[i];
      const u32 query = context.position + 1;
      const bool usable =
          (query < tokens.size()) & (tokens[context.position] != kEnd) & (context.node.size() >= min_total);
      levels[level_count] = level_of(context.node, query, depth, context.as_parent);
      chosen[search_count] = i;
      longer[search_count].position = static_cast<u32>(level_count);
      level_count += usable ? 1 : 0;
      search_count += usable & (matches[i + 1].position == query) ? 1 : 0;
    }
    level_count_ -= match_count - level_count;

    for (size_t i = 0; i < search_count; ++i) {
      const Match* context = &matches[chosen[i]];
      aim(index, context->node, tokens[context[1].position], context[1].node, &key_probes_[2 * i]);
    }
    index.successors().resolve(cpu, {key_probes_.data(), 2 * search_count}, ranks_.data());

    // Until the end of this round, a longer match's position is the number of its level.
    size_t longer_count = 0;
    size_t probe_count = 0;
    for (size_t i = 0; i < search_count; ++i) {
      const Node& shorter = matches[chosen[i] + 1].node;
      Match& match = longer[longer_count];
      match.position = longer[i].position;
      follow_edge(shorter, match.node);
      set_rows(match.node, ranks_[2 * i].below, ranks_[2 * i + 1].below);
      match.as_parent = match.node.size() == shorter.size();
      node_probes_[probe_count] = table.start(match.node.begin, match.node.end, shorter.begin);
      chosen[probe_count] = static_cast<u32>(longer_count);
      probe_count += (match.node.size() > 0) & !match.as_parent ? 1 : 0;
      longer_count += match.node.size() > 0 ? 1 : 0;
    }
    if (depth + 1 < index.order()) {
      read_nodes(table, {node_probes_.data(), probe_count}, [&](size_t i) -> Node& { return longer[chosen[i]].node; });
    }
    for (Match& match : std::span(longer, longer_count)) {
      Level& level = levels[match.position];
      count_word(index, match.node, tokens[level.query], level);
      match.position = level.query;
    }
    std::swap(matches, longer);
    match_count = longer_count;
  }
}

template <class Cpu>
void Walker::step_on(Cpu cpu, const Index& index, const Suffixes& before, Word word, u32 query, Suffixes& after) {
  const NodeTable& table = index.nodes();
  Level* levels = add_levels(before.size() + 1);
  levels[0] = level_of(index.root(), query, 0, false);
  for (u32 i = 0; i < before.size(); ++i) {
    levels[i + 1] = level_of(before[i], query, i + 1, i > 0 && before[i].size() == before[i - 1].size());
  }

  after.clear();
  Node node{};
  set_rows(node, index.first_row(word), index.first_row(word + 1));
  for (size_t depth = 0; node.size() > 0; ++depth) {
    if (depth > 0 && node.size() == after.back().size()) {
      follow_edge(after.back(), node);
    } else if (depth + 1 < index.order()) {
      NodeTable::Probe probe = table.start(node.begin, node.end, depth > 0 ? after.back().begin : 0);
      read_nodes(table, {&probe, 1}, [&](size_t) -> Node& { return node; });
    }
    count_word(index, node, word, levels[depth]);
    after.push_back(node);
    if (depth == before.size()) break;
    if (levels[depth + 1].as_parent) continue;
    std::array<KeySet::Probe, 2> probes;
    std::array<KeySet::Rank, 2> ranks;
    aim(index, before[depth], word, node, probes.data());
    index.successors().resolve(cpu, probes, ranks.data());
    set_rows(node, ranks[0].below, ranks[1].below);
  }
  if (after.size() == index.order()) after.pop_back();
  if (word == kEnd) after.clear();
}

void Walker::walk(const Index& index, std::span<const Word> tokens, u32 min_total) {
  make_room(tokens.size());
  on_best_cpu([&](auto cpu) { walk_on(cpu, index, tokens, min_total); });
}

void Walker::step(const Index& index, const Suffixes& before, Word word, u32 query, Suffixes& after) {
  on_best_cpu([&](auto cpu) { step_on(cpu, index, before, word, query, after); });
}

}  // namespace cnlm
