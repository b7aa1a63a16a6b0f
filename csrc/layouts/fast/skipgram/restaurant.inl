// One restaurant of skipgram's network for eight queries, in single precision. Unlike Network, it has a query to a
// lane throughout, and works out only the outputs that are used.

namespace fast_skipgram {

// What all the restaurants know of eight queries.
struct Description {
  Lanes features[kHistoryFeatures];
  Lanes shares[2];  // These as in Evidence::Group.
  Lanes class_sizes[2];
  std::array<std::array<u32, kLanes>, 3> classes;
};

template <size_t Outputs>
struct Restaurant {
  Lanes own;
  Lanes backoff;
  Lanes outputs[Outputs];

  CNLM_INLINE Restaurant(const Network::Unit& unit, const Row* all_weights, const LevelLanes& counts,
                         const Description& description) {
    const IntLanes absent = counts.total == 0;
    const LevelLanes levels = made_safe(counts);
    std::array<Row, Network::kFeatures> features;
    set_count_features(levels, features.data());
    store(features[kCountFeatures], unit.share ? description.class_sizes[*unit.share] : indicator(absent));
    for (size_t i = 0; i < kHistoryFeatures; ++i) store(features[kCountFeatures + 1 + i], description.features[i]);

    const Row* const weights = all_weights + unit.weights;
    const auto& classes = description.classes[unit.share.value_or(2)];
    Lanes logits[kLanes];
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane)
      logits[lane] = to_lanes(weights[Network::kFeatures + std::min<size_t>(classes[lane], unit.offsets - 1)]);
    transpose(logits);
#pragma GCC unroll 16
    for (size_t i = 0; i < Network::kFeatures; ++i) {
#pragma GCC unroll 8
      for (size_t output = 0; output < Outputs; ++output)
        logits[output] += i == 0 ? Lanes{} + weights[0][output] : to_lanes(features[i]) * weights[i][output];
    }
#pragma GCC unroll 8
    for (size_t output = 0; output < Outputs; ++output) outputs[output] = output_of(output, logits[output]);

    const IntLanes m = levels.extensions;
    const Lanes discount = m > 2   ? outputs[kDiscount3]
                           : m > 1 ? outputs[kDiscount2]
                           : m > 0 ? outputs[kDiscount1]
                                   : Lanes{};
    const Lanes scale = 1.0F / (to_real(levels.continuations) + outputs[kConcentration] +
                                outputs[kRepeatShare] * to_real(levels.total - levels.continuations));
    const Lanes tables = outputs[kDiscount1] * to_real(levels.once) + outputs[kDiscount2] * to_real(levels.twice) +
                         outputs[kDiscount3] * to_real(levels.more);
    own = (to_real(m) - discount + outputs[kRepeatShare] * to_real(levels.count - m)) * scale;
    backoff = absent ? Lanes{} + 1 : (outputs[kConcentration] + tables) * scale;
  }
};

}  // namespace fast_skipgram
