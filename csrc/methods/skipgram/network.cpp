#include "methods/skipgram/network.hpp"

#include "methods/learned_smoothing.hpp"
#include "util/cpu.hpp"

namespace cnlm {
namespace {

// The number of spare outputs that a restaurant can use as gates. If more children need one, some share.
constexpr u32 kGates = kLanes - kFirstSpareOutput;

}  // namespace

Network::Network(const LatticeCounts& counts, double uniform)
    : uniform_(uniform), gated_(counts.lattice().backoff == BackoffStrategy::kLearned) {
  const Lattice& lattice = counts.lattice();
  const auto offsets_for = [&](View view) -> size_t {
    return std::clamp(counts.classes().size(view), 1U, kMostClasses + 1);
  };
  const auto next_weights = [&] {
    return units_.empty() ? 0 : units_.back().weights + kFeatures + units_.back().offsets;
  };
  std::vector<u32> gates_given(lattice.nodes.size());
  for (const Lattice::Node& node : lattice.nodes) {
    const bool in_sentence = node.source == Lattice::Source::kSentence;
    Unit unit{{}, next_weights(), offsets_for(in_sentence ? node.pattern.target : View::kBroadClass), {}, {}};
    for (const u32 parent : node.parents) {
      unit.edges.push_back(
          {parent, kFirstSpareOutput + (node.parents.size() > 1 ? gates_given[parent]++ % kGates : 0)});
    }
    if (in_sentence) unit.share = node.pattern.target == View::kClass ? 1 : 0;
    for (u32 i = 0; i < units_.size() && !unit.share; ++i) {
      if (units_[i].share && lattice.nodes[i].pattern.target == node.pattern.target) unit.within_class = i;
    }
    units_.push_back(unit);
  }
  for (size_t depth = lattice.longest_pattern() + 1; depth < kMaxOrder; ++depth) {
    const size_t weights = depth < kLearnedDepths ? next_weights() : units_.back().weights;
    units_.push_back(
        {{{static_cast<u32>(units_.size() - 1), kFirstSpareOutput}}, weights, offsets_for(View::kBroadClass), {}, {}});
  }
}

std::vector<LaneArray> Network::prior() const {
  // A restaurant over the sentence's earlier words starts with a concentration of 2^2.
  constexpr float kSentenceConcentrationLogit = 2;
  std::vector<LaneArray> weights(units_.back().weights + kFeatures + units_.back().offsets);
  for (const Unit& unit : units_) {
    weights[unit.weights] = kPriorBias;
    if (unit.share) weights[unit.weights][kConcentration] = kSentenceConcentrationLogit;
  }
  return weights;
}

inline void Network::mix_parents(const Unit& unit, const Evidence::Group& group, const Step* steps, Step& step) const {
  if (unit.edges.size() <= 1) {
    step.base.fill(uniform_);
    if (unit.share) step.base = group.shares[*unit.share];
    if (!unit.edges.empty()) step.base = steps[unit.edges[0].parent].result;
    return;
  }
  Values mixed{};
  Values gates{};
  for (const Edge edge : unit.edges) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes; ++lane) {
      gates[lane] += gate(steps, edge, lane);
      mixed[lane] += gate(steps, edge, lane) * steps[edge.parent].result[lane];
    }
  }
#pragma GCC unroll 1
  for (size_t lane = 0; lane < kLanes; ++lane)
    step.base[lane] = mixed[lane] * (step.gate_scale[lane] = 1 / gates[lane]);
}

const Network::Values& Network::predict(const Evidence& evidence, const Evidence::Group& group,
                                        const LaneArray* weights, bool stop_at_seen, ReusableArray<Step>& space) const {
  const auto all_levels = evidence.levels_of(group);
  Step* steps = space.with_room(all_levels.size());
  on_best_cpu([&] {
    for (size_t i = 0; i < all_levels.size(); ++i) {
      const Unit& unit = units_[i];
      Step& step = steps[i];
      const IntLanes absent = all_levels[i].total == 0;
      const LevelLanes levels = made_safe(all_levels[i]);
      auto& features = step.learned.features;
      set_count_features(levels, features.data());
      store(features[kCountFeatures], indicator(absent));
      std::ranges::copy(group.features, features.begin() + kCountFeatures + 1);
      if (unit.share) features[kCountFeatures] = group.class_sizes[*unit.share];
      step.learned.evaluate([&](size_t) { return weights + unit.weights; },
                            [&](size_t lane) -> const LaneArray& { return weights[offset_index(unit, group, lane)]; });

      const InterpolationLanes interpolation = step.learned.at(levels);
      const IntLanes stops = stop_at_seen ? levels.count > 0 : IntLanes{};
      Values scales;
      scales.fill(1);
      if (unit.within_class) scales = steps[*unit.within_class].result;
      mix_parents(unit, group, steps, step);
#pragma GCC unroll 1
      for (size_t lane = 0; lane < kLanes; ++lane) {
        // An absent context passes its base through, and a stop drops it. Both masks are -1 for true, and multiplying
        // by them keeps the loop free of branches.
        const double present = 1 + absent[lane];
        step.own[lane] = interpolation.own[lane];
        step.backoff[lane] = (interpolation.backoff[lane] * present + (1 - present)) * (1 + stops[lane]);
        step.result[lane] = Interpolation{step.own[lane] * scales[lane], step.backoff[lane]}(step.base[lane]);
      }
    }
  });
  return steps[all_levels.size() - 1].result;
}

std::vector<double> Network::coefficients(std::span<const Step> steps) const {
  std::vector<double> coefficients(steps.size() + 1);
  coefficients[steps.size() - 1] = 1;
  for (size_t i = steps.size(); i-- > 0;) {
    const Unit& unit = units_[i];
    const double to_base = coefficients[i] * steps[i].backoff[0];
    if (unit.edges.empty()) coefficients.back() += to_base;
    for (const Edge edge : unit.edges)
      coefficients[edge.parent] +=
          to_base * (unit.edges.size() == 1 ? 1 : gate(steps.data(), edge, 0) * steps[i].gate_scale[0]);
  }
  return coefficients;
}

void Network::add_gradient(const Evidence& evidence, const Evidence::Group& group, const LaneArray* weights,
                           LaneArray* gradient, ReusableArray<Step>& space) const {
  const Values& probabilities = predict(evidence, group, weights, false, space);
  const auto all_levels = evidence.levels_of(group);
  const std::span steps(space.data(), all_levels.size());
  for (Step& step : steps) {
    step.derivative = {};
    step.gate_slopes = {};
  }
  for (size_t lane = 0; lane < group.queries; ++lane)
    steps.back().derivative[lane] = group.weight / std::max(probabilities[lane], kLeastLikelihood);

  on_best_cpu([&] {
    for (size_t i = steps.size(); i-- > 0;) {
      const Unit& unit = units_[i];
      Step& step = steps[i];
      Flow flow{};
      Values to_base;
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const double derivative = step.derivative[lane];
        to_base[lane] = derivative * step.backoff[lane];
        if (all_levels[i].total[lane] == 0) continue;
        flow.set(lane, derivative, step.base[lane], step.result[lane],
                 unit.within_class ? steps[*unit.within_class].result[lane] : 1);
        if (unit.within_class) steps[*unit.within_class].derivative[lane] += derivative * step.own[lane];
      }
      for (const Edge edge : unit.edges) {
        Step& parent = steps[edge.parent];
        for (size_t lane = 0; lane < kLanes; ++lane) {
          const double share = unit.edges.size() == 1 ? 1 : gate(steps.data(), edge, lane) * step.gate_scale[lane];
          parent.derivative[lane] += to_base[lane] * share;
          if (gated_)
            parent.gate_slopes[edge.gate][lane] +=
                static_cast<float>(to_base[lane] * share * (parent.result[lane] - step.base[lane]));
        }
      }
      Lanes slopes[kLanes];
      for (size_t output = 0; output < kLanes; ++output) slopes[output] = to_lanes(step.gate_slopes[output]);
      const LevelLanes levels = made_safe(all_levels[i]);
      step.learned.add_gradient(levels, RepeatCounts::of(levels), flow, slopes,
                                [&](size_t) { return gradient + unit.weights; });
      for (size_t lane = 0; lane < kLanes; ++lane) {
        LaneArray& offset = gradient[offset_index(unit, group, lane)];
        store(offset, to_lanes(offset) + slopes[lane]);
      }
    }
  });
}

}  // namespace cnlm
