#include "layouts/fast/skipgram/model.hpp"

namespace cnlm {
namespace {

// Returns the values of each class, or one element of zeros if the model has no classes.
std::vector<FastSkipgram::Class> describe_classes(const WordClasses& classes) {
  require_intact(classes.size(View::kClass) <= kMostClasses + 1 && classes.size(View::kBroadClass) <= kMostClasses + 1,
                 "a class is out of range");
  std::vector<FastSkipgram::Class> all(std::max(classes.size(View::kClass), 1U));
  for (u32 fine = 0; fine < classes.size(View::kClass); ++fine) {
    all[fine].broad = classes.broad_class_of(fine);
    const std::array weights{classes.total_weight(View::kBroadClass, all[fine].broad),
                             classes.total_weight(View::kClass, fine)};
    for (size_t i = 0; i < weights.size(); ++i) {
      all[fine].weights[i] = static_cast<float>(weights[i]);
      all[fine].size_features[i] = class_size_feature(IntLanes{} + class_size(weights[i]))[0];
    }
  }
  return all;
}

}  // namespace

FastSkipgram::FastSkipgram(const Image& image, const Index& index, const FastLayout<ContextRecord>& layout,
                           const Skipgram& method)
    : layout(layout),
      method(method),
      patterns({image, kPatternsSection}, method.counts()),
      classes(describe_classes(method.counts().classes())),
      outputs(method.counts().lattice().nodes.size(), kFirstSpareOutput),
      reach(static_cast<u32>(method.history_length())),
      uniform(uniform_probability(index)) {
  for (const Lattice::Node& node : method.counts().lattice().nodes)
    require_intact(node.source != Lattice::Source::kSentence || node.pattern.target != View::kWord,
                   "a pattern is impossible");
  for (const Network::Unit& unit : method.network().units()) {
    if (unit.edges.size() < 2 || !method.network().is_gated()) continue;
    for (const auto& [parent, gate] : unit.edges) outputs[parent] = std::max(outputs[parent], gate + 1);
  }
}

}  // namespace cnlm
