#include "layouts/fast/skipgram/context_record.hpp"

namespace cnlm {

ContextRecord ContextRecord::of(const ContextCounts& counts, const LaneArray* weights) {
  const auto [continuations, once, twice, more] = counts.followers;
  const auto real = [](u32 count) { return static_cast<float>(count); };
  ContextRecord record{
      {}, real(continuations), real(counts.total - continuations), real(once), real(twice), real(more), counts.total, 0,
      0};
  if (weights == nullptr || (counts.total > 0 && counts.types() == 0)) return record;

  const std::array levels{counts.level(0, 0)};
  std::array<LaneArray, kCountFeatures> features{};
  set_count_features(made_safe(to_lanes(levels)), features.data());
  // The feature after the count features is 1 for an absent context.
  Lanes logits = counts.total == 0 ? to_lanes(weights[kCountFeatures]) : Lanes{};
  for (size_t i = 0; i < kCountFeatures; ++i) logits += features[i][0] * to_lanes(weights[i]);
  store(record.logits, logits);
  return record;
}

void write_plain_records(Writer& out, std::span<const ContextCounts> contexts, const Skipgram& method) {
  const auto& nodes = method.counts().lattice().nodes;
  const auto units = method.network().units();
  // The weights of the plain context of each length. The units after the nodes are the longer plain contexts, which end
  // at length kMaxOrder - 1.
  std::array<const LaneArray*, kMaxOrder + 1> by_length{};
  for (size_t i = 1; i < units.size(); ++i) {
    if (i >= nodes.size()) {
      by_length[kMaxOrder - (units.size() - i)] = method.weights() + units[i].weights;
    } else if (nodes[i].source == Lattice::Source::kTree && !nodes[i].pattern.context.empty()) {
      by_length[nodes[i].pattern.context.size()] = method.weights() + units[i].weights;
    }
  }
  std::ranges::transform(
      contexts, out.aligned_array<ContextRecord>(contexts.size()).begin(),
      [&](const ContextCounts& counts) { return ContextRecord::of(counts, by_length[counts.length]); });
}

}  // namespace cnlm
