#include "methods/skipgram/evidence.hpp"

#include "util/cpu.hpp"

namespace cnlm {

// The buffers of a Gathering, which each thread keeps from one call to the next.
struct GatheringSpace {
  std::vector<WordClasses::Symbols> symbols;  // The history's words and then the queried words, in every View.
  ReusableArray<const WordClasses::Symbols*> targets;
  ReusableArray<const WordClasses::Symbols*> history_ends;
  ReusableArray<u32> known;    // Holds `Gathering::known_`.
  std::vector<Level> levels;   // The counts, by node and then by query.
  std::vector<u32> numbers;    // The contexts' numbers, by ContextArray and then by query.
  std::vector<bool> numbered;  // Whether each ContextArray has been searched yet.
  ReusableArray<u32> chosen;   // The queries that are still worth looking up.
  ReusableArray<u32> found;
  ReusableArray<u64> keys;
  ReusableArray<DishArray::Dish> dishes;
  PatternSearchSpace searching;
};

namespace {

// Moves the queries that pass a test to the front, without a branch, and returns their number.
template <class Test>
size_t keep(std::span<u32> queries, Test test) {
  size_t count = 0;
  for (const u32 query : queries) {
    queries[count] = query;
    count += test(query) ? 1 : 0;
  }
  return count;
}

}  // namespace

// The working state of one call of `gather`. Each node is looked up for all the queries at once. Queries are numbered
// from the first one that is gathered.
class LatticeCounts::Gathering {
 public:
  Gathering(const LatticeCounts& counts, Paths& paths, size_t begin, size_t size, GatheringSpace& space)
      : counts_(counts), nodes_(counts.lattice_.nodes), paths_(paths), begin_(begin), size_(size), space_(space) {}

  // Looks up the classes of the queried words and of their history, and sets `targets_` and `known_`.
  void read_words(const Batch& batch) {
    const size_t reach = counts_.history_length();
    const auto before = batch.history_of(begin_);
    auto& symbols = space_.symbols;
    symbols.clear();
    u32 known = 0;
    const auto remember = [&](Word word) {
      known = word == kEnd ? 0 : word == kBegin ? 1 : std::min<u32>(known + 1, reach);
    };
    for (const Word word : before.last(std::min(before.size(), reach))) {
      symbols.push_back(counts_.classes_[word]);
      remember(word);
    }
    const size_t first = symbols.size();
    for (const Word word : batch.words.subspan(begin_, size_)) symbols.push_back(counts_.classes_[word]);
    targets_ = &symbols[first];
    running_ = batch.running;
    known_ = space_.known.with_room(size_);
    for (size_t i = 0; i < size_; ++i) {
      known_[i] = std::min<u32>(known, reach);
      if (running_) remember(batch.words[begin_ + i]);
    }
  }

  // Finds the counts of every node for every query.
  void count_nodes() {
    space_.levels.assign(nodes_.size() * size_, Level{});
    space_.numbers.assign(counts_.contexts_.size() * size_, ContextArray::kAbsent);
    space_.numbered.assign(counts_.contexts_.size(), false);
    for (size_t node = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].source == Lattice::Source::kTree) copy_from_tree(node);
      if (nodes_[node].source == Lattice::Source::kSentence) count_in_sentence(node);
      if (const auto& stored = counts_.stored_[node]) look_up(node, *stored);
    }
  }

  // Appends the queries to `evidence` in groups of eight, with their counts and their features.
  void add_groups(Evidence& evidence) {
    const size_t shallowest = counts_.lattice_.longest_pattern() + 1;
    for (size_t first = 0; first < size_; first += kLanes) {
      Evidence::Group& group = evidence.groups.emplace_back();
      group.queries = std::min(kLanes, size_ - first);
      group.first_level = evidence.levels.size();
      for (size_t node = 0; node < nodes_.size(); ++node)
        evidence.levels.push_back(to_lanes({levels_of(node) + first, group.queries}));
      size_t deepest = 0;
      for (size_t lane = 0; lane < group.queries; ++lane) deepest = std::max(deepest, path(first + lane).size());
      for (size_t depth = shallowest; depth < deepest; ++depth) {
        std::array<Level, kLanes> levels{};
        for (size_t lane = 0; lane < group.queries; ++lane) levels[lane] = level_at(first + lane, depth);
        evidence.levels.push_back(to_lanes(levels));
      }
      group.level_count = evidence.levels.size() - group.first_level;
      describe(first, group);
    }
  }

 private:
  std::span<const Level> path(size_t query) { return paths_[begin_ + query]; }
  // Returns a query's plain context of this depth, or zeros if the index did not match so far.
  Level level_at(size_t query, size_t depth) { return depth < path(query).size() ? path(query)[depth] : Level{}; }
  // Returns a node's counts, indexed by query.
  Level* levels_of(size_t node) { return &space_.levels[node * size_]; }
  // Returns a pointer just past the last word of a query's history.
  const WordClasses::Symbols* history_end(size_t query) const { return targets_ + (running_ ? query : 0); }

  // Returns a list of every query, for `keep` to filter. It overwrites the last such list.
  u32* all_queries() {
    u32* queries = space_.chosen.with_room(size_);
    std::iota(queries, queries + size_, 0);
    return queries;
  }

  // Sets the counts of a kTree node from the queries' paths.
  void copy_from_tree(size_t node) {
    for (size_t i = 0; i < size_; ++i) levels_of(node)[i] = level_at(i, nodes_[node].pattern.context.size());
  }

  // Sets the counts of a kSentence node, from the words within the window that are in the predicted word's class. Each
  // occurrence is a customer, and each word has one table.
  void count_in_sentence(size_t node) {
    const auto view = static_cast<size_t>(nodes_[node].pattern.target);
    std::array<Word, kMaxOrder> words;
    for (size_t i = 0; i < size_; ++i) {
      const auto* end = history_end(i);
      size_t count = 0;
      for (const auto* symbols = end - std::min(known_[i], counts_.lattice_.window); symbols < end; ++symbols) {
        words[count] = symbols->back();
        count += (*symbols)[view] == targets_[i][view] ? 1 : 0;
      }
      Level& level = levels_of(node)[i];
      for (size_t j = 0; j < count; ++j) {
        if (words[j] == kBegin) continue;
        const auto seen = static_cast<u32>(std::count(words.begin(), words.begin() + j, words[j]));
        level.followers.change(seen, seen + 1);
        ++level.total;
        if (words[j] == targets_[i].back()) level.continuation_count = ++level.count;
      }
    }
  }

  // Sets the counts of a kArray node. What a coarser pattern has not seen, this pattern has not seen either, so such
  // contexts and dishes are never searched for.
  void look_up(size_t node, const StoredPattern& stored) {
    const View target = nodes_[node].pattern.target;
    Level* levels = levels_of(node);
    const u32* numbers = number_contexts(node, stored.contexts);
    u32* chosen = all_queries();
    size_t count = keep({chosen, size_}, [&](u32 i) { return numbers[i] != ContextArray::kAbsent; });
    DishArray::Dish* dishes = space_.dishes.with_room(size_);
    stored.dishes.find_contexts({chosen, count}, numbers, levels, dishes, space_.searching);

    for (const u32 parent : nodes_[node].parents) {
      if (nodes_[parent].pattern.target != target) continue;
      const Level* coarser = levels_of(parent);
      for (const u32 i : std::span(chosen, count)) levels[i].as_parent |= coarser[i].total == levels[i].total;
    }
    count = keep({chosen, count}, [&](u32 i) { return (levels[i].total > 0) & (targets_[i].back() != kBegin); });
    for (const u32 parent : nodes_[node].parents) {
      if (nodes_[parent].pattern.target <= target)
        count = keep({chosen, count}, [&](u32 i) { return levels_of(parent)[i].count > 0; });
    }
    for (const u32 i : std::span(chosen, count)) dishes[i].target = targets_[i][static_cast<size_t>(target)];
    stored.dishes.find_dishes({chosen, count}, dishes, levels, space_.searching);
  }

  // Returns each query's context's number in `contexts_[which]`, or kAbsent. Nodes that share a ContextArray search it
  // only once.
  const u32* number_contexts(size_t node, size_t which) {
    u32* numbers = &space_.numbers[which * size_];
    if (space_.numbered[which]) return numbers;
    space_.numbered[which] = true;
    const ContextArray& contexts = counts_.contexts_[which];
    u32* chosen = all_queries();
    size_t count = keep({chosen, size_}, [&](u32 i) { return known_[i] >= contexts.key().length(); });
    for (const u32 parent : nodes_[node].parents)
      count = keep({chosen, count}, [&](u32 i) { return levels_of(parent)[i].total > 0; });
    u64* keys = space_.keys.with_room(count);
    u32* found = space_.found.with_room(count);
    for (size_t i = 0; i < count; ++i) keys[i] = contexts.key()(history_end(chosen[i]));
    contexts.find({keys, count}, found, space_.searching);
    for (size_t i = 0; i < count; ++i) numbers[chosen[i]] = found[i];
    return numbers;
  }

  // Sets the features, classes and shares of the group whose first query is `first`.
  void describe(size_t first, Evidence::Group& group) {
    IntLanes sizes[kHistoryFeatures]{};
    IntLanes weights[2]{};
    for (size_t lane = 0; lane < group.queries; ++lane) {
      const size_t query = first + lane;
      const auto levels = path(query);
      for (size_t depth = 1; depth <= 3 && depth < levels.size(); ++depth)
        sizes[depth - 1][lane] = static_cast<int>(levels[depth].total & (kMaxSmallRows >> 1));
      sizes[3][lane] = static_cast<int>(levels.size()) - 1;
      sizes[4][lane] = static_cast<int>(known_[query]);
      const double weight = WordClasses::weight(levels[0].count, levels[0].continuation_count);
      for (size_t i = 0; i < 2 && counts_.classes_.size(View::kClass) > 0; ++i) {
        const double total = counts_.classes_.total_weight(static_cast<View>(i + 1), targets_[query][i + 1]);
        group.classes[i][lane] = static_cast<u16>(targets_[query][i + 1]);
        group.classes[Evidence::Group::kOfLastWord][lane] =
            static_cast<u16>(known_[query] > 0 ? history_end(query)[-1][static_cast<size_t>(View::kBroadClass)] : 0);
        group.shares[i][lane] = weight > 0 ? weight / total : 0;
        weights[i][lane] = class_size(total);
      }
    }
    for (size_t i = 0; i < kHistoryFeatures; ++i) store(group.features[i], history_feature(i, sizes[i]));
    for (size_t i = 0; i < 2; ++i) store(group.class_sizes[i], class_size_feature(weights[i]));
  }

  const LatticeCounts& counts_;
  const std::vector<Lattice::Node>& nodes_;
  Paths& paths_;
  size_t begin_;
  size_t size_;
  GatheringSpace& space_;
  const WordClasses::Symbols* targets_ = nullptr;  // Each query's word, in every View.
  bool running_ = false;
  // For each query, how many earlier words of its sentence, <s> included, are within `history_length`.
  u32* known_ = nullptr;
};

void LatticeCounts::write(Writer& out, const Lattice& lattice, const Text& text, const WordClasses& classes,
                          Pruning pruning, u32 order, const Runner& runner) {
  const auto groups = lattice.array_groups();
  std::vector<Writer> parts(groups.size());
  runner.for_each(
      groups.size(),
      [&](size_t group, unsigned) {
        std::vector<Pattern> patterns;
        for (const u32 node : groups[group]) patterns.push_back(lattice.nodes[node].pattern);
        write_pattern_arrays(parts[group], patterns, text, classes, pruning, order);
      },
      "counting patterns");
  lattice.write(out);
  for (Writer& part : parts) out.append(std::exchange(part, {}));
}

LatticeCounts::LatticeCounts(Reader& in, const Index& index)
    : classes_(in, index), lattice_(Lattice::read(in)), stored_(lattice_.nodes.size()) {
  for (const auto& group : lattice_.array_groups()) {
    contexts_.emplace_back(in, ContextKey(lattice_.nodes[group[0]].pattern, classes_));
    for (const u32 node : group) stored_[node] = {contexts_.size() - 1, DishArray(in)};
  }
}

const LatticeCounts::StoredPattern& LatticeCounts::stored_of(size_t node) const {
  const auto& stored = stored_[node];
  if (!stored) throw std::logic_error("the node has no table");
  return *stored;
}

u32 LatticeCounts::context_number(const StoredPattern& stored, std::span<const Word> history) const {
  const ContextArray& contexts = contexts_[stored.contexts];
  std::array<WordClasses::Symbols, kLongestPattern + 1> symbols{};
  const auto words = history.last(std::min(history.size(), kLongestPattern));
  std::ranges::transform(words, symbols.end() - 1 - words.size(), [&](Word word) { return classes_[word]; });
  PatternSearchSpace space;
  u32 number = 0;
  contexts.find(std::array{contexts.key()(&symbols.back())}, &number, space);
  return number;
}

void LatticeCounts::gather(const Batch& batch, Paths& paths, size_t begin, size_t end, Evidence& evidence) const {
  thread_local GatheringSpace space;
  Gathering gathering(*this, paths, begin, end - begin, space);
  on_best_cpu([&] {
    gathering.read_words(batch);
    gathering.count_nodes();
    gathering.add_groups(evidence);
  });
}

}  // namespace cnlm
