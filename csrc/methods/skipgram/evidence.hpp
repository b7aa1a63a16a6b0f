// Looks up the counts of every restaurant in a lattice, and arranges them for the network, eight queries at a time.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "methods/method.hpp"
#include "methods/paths.hpp"
#include "methods/skipgram/lattice.hpp"
#include "methods/skipgram/pattern_arrays.hpp"
#include "methods/smoothing.hpp"

namespace cnlm {

// The number of features that describe a query's history, and that all its restaurants share.
inline constexpr size_t kHistoryFeatures = 5;

// Returns history feature i for eight queries, which is a scaled and centred log of `size`. For i from 0 to 2, `size`
// is the count of the last i + 1 words. For 3 it is the length of the longest matched context, and for 4 the number of
// the sentence's words that are within `history_length`.
CNLM_INLINE Lanes history_feature(size_t i, const IntLanes& size) {
  constexpr std::array<float, kHistoryFeatures> kScales{0.125F, 0.25F, 0.25F, 0.5F, 0.5F};
  constexpr std::array<float, kHistoryFeatures> kCentres{1.25F, 1, 0.5F, 1, 1.5F};
  return rough_log2(size + 1) * kScales[i] - kCentres[i];
}

// Returns a class's `WordClasses::total_weight` as a whole number, for `class_size_feature`.
inline int class_size(double total_weight) {
  constexpr double kLargestSize = 1e9;  // This fits an int.
  return static_cast<int>(std::min(kLargestSize, std::max(0.0, total_weight)));
}
// Returns the feature that tells how large each of eight classes is: a scaled and centred log of its `class_size`.
CNLM_INLINE Lanes class_size_feature(const IntLanes& size) {
  constexpr float kScale = 0.5F;
  constexpr float kCentre = 6;
  return rough_log2(size + 1) * kScale - kCentre;
}

// The network's input: the counts and the features of some queries, in groups of eight.
struct Evidence {
  // Up to eight queries, one to a lane.
  struct Group {
    static constexpr size_t kOfLastWord = 2;  // The place in `classes` of the last word's broad class.

    size_t queries;      // The number of lanes in use.
    float weight = 1;    // The weight of each query in a fit.
    size_t first_level;  // Where the group's counts begin in `levels`.
    // The group has a LevelLanes for each node, and then one for each longer plain context that any query matched. A
    // context that was not seen has a total of 0.
    size_t level_count;
    std::array<LaneArray, kHistoryFeatures> features;  // From `history_feature`.
    // The predicted word's share of the weight of its broad class, and of its class.
    std::array<std::array<double, kLanes>, 2> shares;
    // The `class_size_feature` of the predicted word's broad class, and of its class.
    std::array<LaneArray, 2> class_sizes;
    // The predicted word's broad class and class, and the broad class of the last word before it.
    std::array<std::array<u16, kLanes>, 3> classes;
  };

  std::vector<Group> groups;
  std::vector<LevelLanes> levels;

  // Returns a group's counts, in the order of `Network::units`.
  std::span<const LevelLanes> levels_of(const Group& group) const {
    return {&levels[group.first_level], group.level_count};
  }
};

// The counted part of a skipgram model: its word classes, its lattice, and the counts of its kArray nodes.
class LatticeCounts {
 public:
  // Counts the patterns of the lattice's kArray nodes in `text`, and writes the lattice and then those counts.
  static void write(Writer& out, const Lattice& lattice, const Text& text, const WordClasses& classes, Pruning pruning,
                    u32 order, const Runner& runner);

  // Reads what `ClassInduction::write` wrote, and then what `write` wrote. The image behind `in` must outlive this
  // object.
  LatticeCounts(Reader& in, const Index& index);

  const WordClasses& classes() const { return classes_; }
  const Lattice& lattice() const { return lattice_; }
  // Returns how many of the last words the patterns and the sentence's window look at.
  size_t history_length() const { return std::max<size_t>(lattice_.window, lattice_.longest_pattern()); }

  // Appends to `evidence` the groups for queries [begin, end) of a batch. `paths` holds the batch's levels.
  void gather(const Batch& batch, Paths& paths, size_t begin, size_t end, Evidence& evidence) const;

  // Calls `visit(target, count, m)` on each dish of a node's context after `history`, whose words are oldest first. It
  // does nothing if the node is not a kArray, or if the context is not stored.
  template <class Visit>
  void for_each_dish(size_t node, std::span<const Word> history, Visit visit) const {
    const auto& stored = stored_[node];
    if (!stored) return;
    if (const u32 number = context_number(*stored, history); number != ContextArray::kAbsent)
      stored->dishes.for_each_dish(number, visit);
  }

  // These return the contexts and the dishes of a kArray node, and throw std::logic_error for any other node.
  const ContextArray& contexts_of(size_t node) const { return contexts_[stored_of(node).contexts]; }
  const DishArray& dishes_of(size_t node) const { return stored_of(node).dishes; }

 private:
  class Gathering;

  // The counts of one kArray node.
  struct StoredPattern {
    size_t contexts;  // An index into `contexts_`.
    DishArray dishes;
  };

  // Returns the counts of a kArray node, and throws std::logic_error for any other node.
  const StoredPattern& stored_of(size_t node) const;
  // Returns the number of a pattern's context after `history`, or ContextArray::kAbsent.
  u32 context_number(const StoredPattern& stored, std::span<const Word> history) const;

  WordClasses classes_;
  Lattice lattice_;
  std::vector<ContextArray> contexts_;                // One for each of `Lattice::array_groups`.
  std::vector<std::optional<StoredPattern>> stored_;  // Indexed by node, and empty unless it is a kArray.
};

}  // namespace cnlm
