#include "methods/skipgram/affinities.hpp"

#include <numeric>

namespace cnlm {

ClassAffinities find_affinities(const LatticeCounts& counts) {
  constexpr size_t kMostClassesWithAffinities = 1024;
  constexpr double kPriorCount = 100;
  const WordClasses& classes = counts.classes();
  const size_t size = classes.size(View::kClass);
  const auto& nodes = counts.lattice().nodes;
  const auto node = std::ranges::find(nodes, Pattern::parse("c>c"), &Lattice::Node::pattern);
  if (node == nodes.end() || size == 0 || size > kMostClassesWithAffinities) return {};

  ClassAffinities affinities{{}, ceil_div(size, kLanes), {}};
  std::vector<std::vector<double>> pairs(size);
  std::vector<double> overall(size, 1);
  for (Word word = 0; word < classes.size(View::kWord); ++word) {
    const u32 first = classes.class_of(word);
    require_intact(first < size, "a class is out of range");
    affinities.class_of.push_back(static_cast<u16>(first));
    if (!pairs[first].empty()) continue;
    pairs[first].resize(size);
    counts.for_each_dish(node - nodes.begin(), {&word, 1}, [&](u64 second, u32 count, u32 /*extensions*/) {
      require_intact(second < size, "a class is out of range");
      overall[second] += pairs[first][second] = count;
    });
  }
  const double all = std::accumulate(overall.begin(), overall.end(), 0.0);
  affinities.ratios.resize(size * affinities.rows_a_class);
  for (size_t first = 0; first < size; ++first) {
    const double total = std::accumulate(pairs[first].begin(), pairs[first].end(), kPriorCount);
    for (size_t second = 0; second < pairs[first].size(); ++second) {
      affinities.ratios[first * affinities.rows_a_class + second / kLanes][second % kLanes] =
          static_cast<float>((pairs[first][second] * all / overall[second] + kPriorCount) / total);
    }
  }
  return affinities;
}

}  // namespace cnlm
