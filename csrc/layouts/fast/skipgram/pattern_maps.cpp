#include "layouts/fast/skipgram/pattern_maps.hpp"

namespace cnlm {
namespace {

// Returns each node whose counts come from a DishArray, in order, paired with the first node that has the same context.
std::vector<std::pair<u32, u32>> table_nodes(const Lattice& lattice) {
  std::vector<std::pair<u32, u32>> nodes;
  for (const auto& group : lattice.array_groups()) {
    for (const u32 node : group) nodes.emplace_back(node, group[0]);
  }
  std::ranges::sort(nodes);
  return nodes;
}

// Returns the last index of an array of counts, which is the id of an absent key. Throws FormatError if the array is
// empty or too long.
u32 last_id(size_t size) {
  require_intact(size > 0 && size <= kMaxSmallRows / 2, "a pattern has no counts");
  return static_cast<u32>(size - 1);
}

// The parts of a PatternMap, built in memory and ready to be written.
struct BuiltMap {
  std::vector<ContextRecord> context_counts;
  std::vector<DishCounts> dish_counts;
  IdMapBuilder contexts;
  IdMapBuilder dishes;
};

// Returns the weights of a node's restaurant.
const LaneArray* weights_of(const Skipgram& method, size_t node) {
  return method.weights() + method.network().units()[node].weights;
}

// Converts one pattern's counts from the compact layout's form to the fast layout's.
BuiltMap build_map(const Skipgram& method, u32 node) {
  const LatticeCounts& counts = method.counts();
  const PatternKeys keys(counts.lattice().nodes[node].pattern, counts.classes());
  const ContextArray& contexts = counts.contexts_of(node);
  const DishArray& dishes = counts.dishes_of(node);
  BuiltMap map;
  for (size_t id = 0; id < dishes.context_counts().size(); ++id) {
    const auto [total, continuations, once, twice, more] = dishes.context_counts()[id];
    map.context_counts
        .emplace_back(ContextRecord::of({total, {continuations, once, twice, more}, 0, 0}, weights_of(method, node)))
        .has_entry = 1;
  }
  for (size_t id = 0; id < dishes.dish_counts().size(); ++id)
    map.dish_counts.push_back({dishes.dish_counts()[id][0], dishes.dish_counts()[id][1]});
  map.context_counts.push_back(ContextRecord::of({}, weights_of(method, node)));
  map.dish_counts.emplace_back();

  const auto widened = [&](u64 key) { return key << (64 - keys.context_bits); };
  std::vector<IdMapBuilder::Entry> entries;
  entries.reserve(dishes.size());
  contexts.for_each([&](u64 key, u32 number) { entries.push_back({widened(key), dishes.counts_id(number)}); });
  map.contexts = {entries, keys.context_bits, last_id(map.context_counts.size())};
  entries.clear();
  contexts.for_each([&](u64 key, u32 number) {
    dishes.for_each_dish_id(
        number, [&](u64 target, u32 id) { entries.push_back({widened(key) + target * keys.target.factor, id}); });
  });
  map.dishes = {entries, keys.dish_bits, last_id(map.dish_counts.size())};
  return map;
}

}  // namespace

PatternKeys::PatternKeys(const Pattern& pattern, const WordClasses& classes) {
  // The multiplier of the predicted symbol is cut from this number. It is made odd, so that distinct symbols give
  // distinct terms, and is unrelated to the factor that scrambles contexts.
  constexpr u64 kTargetFactor = 0xD1342543DE82EF95;
  const ContextKey key(pattern, classes);
  context_bits = key.bits();
  require_intact(context_bits <= kMaxFieldBits && !pattern.context.empty() && pattern.context.back() != View::kSkip,
                 "a pattern is impossible");
  for (size_t i = 0; i < pattern.context.size(); ++i) {
    if (pattern.context[i] != View::kSkip)
      context.push_back({i + 1, static_cast<size_t>(pattern.context[i]), key.factor(i) << (64 - context_bits)});
  }
  dish_bits = std::min(64U, context_bits + bits_for(classes.size(pattern.target)));
  target = {0, static_cast<size_t>(pattern.target), (kTargetFactor >> (64 - dish_bits) | 1) << (64 - dish_bits)};
}

PatternMap::PatternMap(Reader& in, const LatticeCounts& counts, u32 node, u32 first_of_group)
    : node(node),
      needed_parents(counts.lattice().nodes[first_of_group].parents),
      keys(counts.lattice().nodes[node].pattern, counts.classes()),
      context_counts(in.aligned_array<ContextRecord>()),
      dish_counts(in.array<DishCounts>()),
      contexts(in, keys.context_bits, last_id(context_counts.size())),
      dishes(in, keys.dish_bits, last_id(dish_counts.size())) {
  const auto& nodes = counts.lattice().nodes;
  std::ranges::copy_if(nodes[node].parents, std::back_inserter(like_parents),
                       [&](u32 parent) { return nodes[parent].pattern.target == nodes[node].pattern.target; });
}

void write_pattern_maps(Writer& out, const Index& index, const Skipgram& method, const Runner& runner) {
  const Lattice& lattice = method.counts().lattice();
  const ContextCounts root{static_cast<u32>(index.predicted_tokens()), index.root().low_halves(), 0, 0};
  for (size_t node = 0; ContextRecord& record : out.aligned_array<ContextRecord>(lattice.nodes.size())) {
    const bool is_root =
        lattice.nodes[node].source == Lattice::Source::kTree && lattice.nodes[node].pattern.context.empty();
    record = ContextRecord::of(is_root ? root : ContextCounts{}, weights_of(method, node++));
  }
  const auto nodes = table_nodes(lattice);
  std::vector<BuiltMap> maps(nodes.size());
  runner.for_each(
      nodes.size(), [&](size_t i, unsigned) { maps[i] = build_map(method, nodes[i].first); }, "hashing patterns");
  for (BuiltMap& map : maps) {
    std::ranges::copy(map.context_counts, out.aligned_array<ContextRecord>(map.context_counts.size()).begin());
    out.array(map.dish_counts);
    map.contexts.write(out);
    map.dishes.write(out);
    map = {};
  }
}

PatternMaps::PatternMaps(Reader in, const LatticeCounts& counts) : by_node(in.aligned_array<ContextRecord>()) {
  for (const auto& [node, first] : table_nodes(counts.lattice())) maps.emplace_back(in, counts, node, first);
}

}  // namespace cnlm
