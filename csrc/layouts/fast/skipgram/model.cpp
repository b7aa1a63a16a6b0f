#include "layouts/fast/skipgram/model.hpp"

namespace cnlm {

FastSkipgram::FastSkipgram(const Image& image, const Index& index, const Tables<CountRow>& tables, const Skipgram& method)
    : tables(tables),
      method(method),
      patterns(read_pattern_maps({image, kPatternsSection}, method.counts())),
      outputs(method.counts().lattice().nodes.size(), kFirstSpareOutput),
      root{0, index.predicted_tokens(), index.root(), {}},
      uniform(uniform_probability(index)) {
  for (const Network::Unit& unit : method.network().units()) {
    if (unit.edges.size() < 2 || !method.network().is_gated()) continue;
    for (const auto& [parent, gate] : unit.edges) outputs[parent] = std::max(outputs[parent], gate + 1);
  }
}

}  // namespace cnlm
