#include "methods/skipgram/distribution.hpp"

#include <algorithm>

#include "scoring/id_scorer.hpp"

namespace cnlm {
namespace {

// Computes the own part of any dish of one restaurant, times a coefficient. The restaurant is the one in lane 0.
class OwnPart {
 public:
  OwnPart(const Network::Step& step, const LevelLanes& levels, double coefficient)
      : discounts_{0, step.learned.outputs[kDiscount1][0], step.learned.outputs[kDiscount2][0],
                   step.learned.outputs[kDiscount3][0]},
        repeat_share_(step.learned.outputs[kRepeatShare][0]),
        scale_(coefficient /
               (customers(levels.total[0], levels.continuations[0]) + step.learned.outputs[kConcentration][0])) {}

  double operator()(u32 count, u32 continuation_count) const {
    return (customers(count, continuation_count) - discounts_[std::min(continuation_count, 3U)]) * scale_;
  }

 private:
  double customers(double count, double continuation_count) const {
    return continuation_count + repeat_share_ * (count - continuation_count);
  }

  std::array<double, 4> discounts_;
  double repeat_share_;
  double scale_;
};

// The working state of one call of `skipgram_distribution`.
class Distribution {
 public:
  Distribution(const LatticeCounts& counts, const Network& network, const LaneArray* weights, FollowerWalk& followers,
               std::span<const Word> history, std::span<double> probabilities)
      : counts_(counts),
        network_(network),
        weights_(weights),
        followers_(followers),
        history_(history),
        probabilities_(probabilities),
        words_(history.begin(), history.end()) {}

  // Fills `probabilities_` with the uniform part, and then adds the own parts of each restaurant's dishes.
  void write() {
    gather();
    const Evidence::Group& group = evidence_.groups[0];
    network_.predict(evidence_, group, weights_, false, steps_);
    const auto levels = evidence_.levels_of(group);
    const std::vector<double> coefficients = network_.coefficients({steps_.data(), levels.size()});
    std::ranges::fill(probabilities_, std::max(kLeastProbability,
                                               coefficients.back() / static_cast<double>(probabilities_.size() - 1)));
    for (const View view : {View::kBroadClass, View::kClass}) of_classes(view).resize(counts_.classes().size(view));

    std::vector<std::pair<size_t, OwnPart>> in_tree;
    const auto& nodes = counts_.lattice().nodes;
    for (size_t i = 0; i < levels.size(); ++i) {
      if (levels[i].total[0] == 0) continue;
      const OwnPart own(steps_[i], levels[i], coefficients[i]);
      if (i >= nodes.size()) {
        in_tree.emplace_back(counts_.lattice().longest_pattern() + 1 + i - nodes.size(), own);
      } else if (nodes[i].source == Lattice::Source::kTree) {
        in_tree.emplace_back(nodes[i].pattern.context.size(), own);
      } else {
        add_pattern(i, own);
      }
    }
    add_classes();
    std::ranges::sort(in_tree, {}, [](const auto& entry) { return entry.first; });
    for (const auto& [depth, own] : in_tree) {
      for (const Follower& follower : followers_.at(depth))
        probabilities_[follower.word] += own(follower.count, follower.continuation_count);
    }
  }

 private:
  // Returns the probability mass so far of each class, or of each broad class.
  std::vector<double>& of_classes(View view) { return by_target_[static_cast<size_t>(view)]; }

  // Fills `evidence_`, with a query for <s> and for each distinct word of the history. The words' counts in the index
  // are left at 0, since only the contexts' counts and the counts within the sentence are used.
  void gather() {
    words_.push_back(kBegin);
    std::ranges::sort(words_);
    words_.erase(std::unique(words_.begin(), words_.end()), words_.end());
    std::vector<Level> levels;
    for (u32 query = 0; query < words_.size(); ++query) {
      for (size_t depth = 0; depth <= followers_.deepest(); ++depth)
        levels.emplace_back(followers_.context(depth)).query = query;
    }
    Paths paths(levels, words_.size());
    counts_.gather({words_, levels, false, history_}, paths, 0, words_.size(), evidence_);
  }

  // Adds the own part of each dish of a kArray node to the mass of its word or its class. Other nodes add nothing.
  void add_pattern(size_t node, const OwnPart& own) {
    const View target = counts_.lattice().nodes[node].pattern.target;
    const std::span<double> sums = target == View::kWord ? probabilities_ : of_classes(target);
    counts_.for_each_dish(node, history_, [&](u64 dish, u32 count, u32 continuation_count) {
      require_intact(dish < sums.size(), "a word id is out of range");
      sums[dish] += own(count, continuation_count);
    });
  }

  // Turns each class's mass into words' probabilities. The sentence's earlier words of the class get their own parts,
  // and the rest is shared among all the class's words, in proportion to `WordClasses::weight`.
  void add_classes() {
    const WordClasses& classes = counts_.classes();
    if (classes.size(View::kClass) == 0) return;
    const auto given = by_target_;
    const auto& nodes = counts_.lattice().nodes;
    for (size_t i = 0; i < words_.size(); ++i) {
      if (i % kLanes == 0) network_.predict(evidence_, evidence_.groups[i / kLanes], weights_, false, steps_);
      for (size_t node = 0; node < nodes.size(); ++node) {
        const auto view = static_cast<size_t>(nodes[node].pattern.target);
        if (nodes[node].source != Lattice::Source::kSentence || view >= given.size()) continue;
        const u32 symbol = classes[words_[i]][view];
        require_intact(symbol < given[view].size(), "a class is out of range");
        probabilities_[words_[i]] += given[view][symbol] * steps_[node].own[i % kLanes];
        by_target_[view][symbol] = given[view][symbol] * steps_[node].backoff[i % kLanes];
      }
    }
    for (const View view : {View::kBroadClass, View::kClass}) {
      for (u32 symbol = 0; double& mass : of_classes(view)) {
        const double weight = classes.total_weight(view, symbol++);
        mass = weight > 0 ? mass / weight : 0;
      }
    }
    std::vector<double>& per_weight = of_classes(View::kClass);
    for (u32 symbol = 0; symbol < per_weight.size(); ++symbol) {
      require_intact(classes.broad_class_of(symbol) < classes.size(View::kBroadClass), "a class is out of range");
      per_weight[symbol] += of_classes(View::kBroadClass)[classes.broad_class_of(symbol)];
    }
    for (const Follower& word : followers_.at(0)) {
      const u32 symbol = classes.class_of(word.word);
      require_intact(symbol < per_weight.size(), "a class is out of range");
      probabilities_[word.word] += per_weight[symbol] * WordClasses::weight(word.count, word.continuation_count);
    }
  }

  const LatticeCounts& counts_;
  const Network& network_;
  const LaneArray* weights_;
  FollowerWalk& followers_;
  std::span<const Word> history_;
  std::span<double> probabilities_;

  std::vector<Word> words_;  // The words that are queried.
  Evidence evidence_;
  ReusableArray<Network::Step> steps_;
  std::array<std::vector<double>, 3> by_target_;  // Indexed by View, the mass of each class or broad class.
};

}  // namespace

void skipgram_distribution(const LatticeCounts& counts, const Network& network, const LaneArray* weights,
                           FollowerWalk& followers, std::span<const Word> history, std::span<double> probabilities) {
  Distribution(counts, network, weights, followers, history, probabilities).write();
}

}  // namespace cnlm
