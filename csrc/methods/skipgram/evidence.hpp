// Gathers the counts of every restaurant in a lattice, for eight queries at a time.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "methods/method.hpp"
#include "methods/paths.hpp"
#include "methods/skipgram/lattice.hpp"
#include "methods/skipgram/pattern_table.hpp"
#include "methods/smoothing.hpp"

namespace cnlm {

inline constexpr size_t kHistoryFeatures = 5;

// From the counts of the last one, two and three words, the longest context's length, and the words within reach.
CNLM_INLINE Lanes history_feature(size_t i, const IntLanes& size) {
  constexpr std::array<float, kHistoryFeatures> kScales{0.125F, 0.25F, 0.25F, 0.5F, 0.5F};
  constexpr std::array<float, kHistoryFeatures> kCentres{1.25F, 1, 0.5F, 1, 1.5F};
  return rough_log2(size + 1) * kScales[i] - kCentres[i];
}

inline int class_size(double total_weight) { return static_cast<int>(std::min(1e9, std::max(0.0, total_weight))); }
CNLM_INLINE Lanes class_size_feature(const IntLanes& size) { return rough_log2(size + 1) * 0.5F - 6; }

struct Evidence {
  // Up to eight queries.
  struct Group {
    size_t queries;
    float weight = 1;  // Of each of them in a fit.
    size_t first_level;
    // One for each node, and then one for each longer plain context. An absent context has a total of 0.
    size_t level_count;
    std::array<LaneArray, kHistoryFeatures> features;
    // The word's share of its broad class and of its class, and how much weight each of those has.
    std::array<std::array<double, kLanes>, 2> shares;
    std::array<LaneArray, 2> class_sizes;
    // The word's broad class and class, and the last word's broad class.
    std::array<std::array<u16, kLanes>, 3> classes;
  };

  std::vector<Group> groups;
  std::vector<LevelLanes> levels;

  std::span<const LevelLanes> levels_of(const Group& group) const {
    return {&levels[group.first_level], group.level_count};
  }
};

// A lattice with its classes and tables.
class LatticeCounts {
 public:
  static void write(Writer& out, const Lattice& lattice, const Text& text, const WordClasses& classes, Pruning pruning,
                    u32 order, const Runner& runner);

  // Reads the classes, and then what `write` wrote.
  LatticeCounts(Reader& in, const Index& index);

  const WordClasses& classes() const { return classes_; }
  const Lattice& lattice() const { return lattice_; }
  size_t history_length() const { return std::max<size_t>(lattice_.window, lattice_.longest_pattern()); }

  // Appends the groups for queries [begin, end) of a batch.
  void gather(const Batch& batch, Paths& paths, size_t begin, size_t end, Evidence& evidence) const;

  // As DishTable::for_each_dish, for a kTable node's context.
  template <class Visit>
  void for_each_dish(size_t node, std::span<const Word> history, Visit visit) const {
    const auto& table = tables_[node];
    if (!table) return;
    if (const u32 number = context_number(*table, history); number != ContextTable::kAbsent)
      table->dishes.for_each_dish(number, visit);
  }

  // Of a kTable node.
  const ContextTable& contexts_of(size_t node) const { return contexts_[table_of(node).contexts]; }
  const DishTable& dishes_of(size_t node) const { return table_of(node).dishes; }

 private:
  class Gathering;

  struct Table {
    size_t contexts;  // An index into `contexts_`.
    DishTable dishes;
  };

  const Table& table_of(size_t node) const;
  u32 context_number(const Table& table, std::span<const Word> history) const;

  WordClasses classes_;
  Lattice lattice_;
  std::vector<ContextTable> contexts_;
  std::vector<std::optional<Table>> tables_;  // By node.
};

}  // namespace cnlm
