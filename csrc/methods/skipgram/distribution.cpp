#include "methods/skipgram/distribution.hpp"

#include <algorithm>

#include "scoring/id_scorer.hpp"

namespace cnlm {
namespace {

// One restaurant's own part for a dish, times a coefficient.
class OwnPart {
 public:
  OwnPart(const Network::Step& step, const LevelLanes& levels, double coefficient)
      : discounts_{0, step.learned.outputs[kDiscount1][0], step.learned.outputs[kDiscount2][0],
                   step.learned.outputs[kDiscount3][0]},
        repeat_share_(step.learned.outputs[kRepeatShare][0]),
        scale_(coefficient /
               (customers(levels.total[0], levels.continuations[0]) + step.learned.outputs[kConcentration][0])) {}

  double operator()(u32 count, u32 extensions) const {
    return (customers(count, extensions) - discounts_[std::min(extensions, 3U)]) * scale_;
  }

 private:
  double customers(double count, double extensions) const { return extensions + repeat_share_ * (count - extensions); }

  std::array<double, 4> discounts_;
  double repeat_share_;
  double scale_;
};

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
        add_table(i, own);
      }
    }
    add_classes();
    std::ranges::sort(in_tree, {}, [](const auto& entry) { return entry.first; });
    for (const auto& [depth, own] : in_tree) {
      for (const Follower& follower : followers_.at(depth))
        probabilities_[follower.word] += own(follower.count, follower.extensions);
    }
  }

 private:
  std::vector<double>& of_classes(View view) { return by_target_[static_cast<size_t>(view)]; }

  // Only the contexts' counts matter, and those within the sentence.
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

  void add_table(size_t node, const OwnPart& own) {
    const View target = counts_.lattice().nodes[node].pattern.target;
    const std::span<double> sums = target == View::kWord ? probabilities_ : of_classes(target);
    counts_.for_each_dish(node, history_, [&](u64 dish, u32 count, u32 extensions) {
      require_intact(dish < sums.size(), "a word id is out of range");
      sums[dish] += own(count, extensions);
    });
  }

  // A class's probability goes to the sentence's words of that class, and what they leave to all its words by weight.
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
    std::vector<double>& for_a_weight = of_classes(View::kClass);
    for (u32 symbol = 0; symbol < for_a_weight.size(); ++symbol) {
      require_intact(classes.broad_class_of(symbol) < classes.size(View::kBroadClass), "a class is out of range");
      for_a_weight[symbol] += of_classes(View::kBroadClass)[classes.broad_class_of(symbol)];
    }
    for (const Follower& word : followers_.at(0)) {
      const u32 symbol = classes.class_of(word.word);
      require_intact(symbol < for_a_weight.size(), "a class is out of range");
      probabilities_[word.word] += for_a_weight[symbol] * WordClasses::weight(word.count, word.extensions);
    }
  }

  const LatticeCounts& counts_;
  const Network& network_;
  const LaneArray* weights_;
  FollowerWalk& followers_;
  std::span<const Word> history_;
  std::span<double> probabilities_;

  std::vector<Word> words_;  // The queries.
  Evidence evidence_;
  ReusableArray<Network::Step> steps_;
  std::array<std::vector<double>, 3> by_target_;  // For each View short of the word, the mass of each symbol.
};

}  // namespace

void skipgram_distribution(const LatticeCounts& counts, const Network& network, const LaneArray* weights,
                           FollowerWalk& followers, std::span<const Word> history, std::span<double> probabilities) {
  Distribution(counts, network, weights, followers, history, probabilities).write();
}

}  // namespace cnlm
