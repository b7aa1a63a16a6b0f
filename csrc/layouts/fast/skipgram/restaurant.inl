// One restaurant of skipgram's network for eight queries, in single precision. Unlike Network, it has a query to a
// lane throughout, and works out only the outputs that are used.

namespace fast_skipgram {

// What all the restaurants know of eight queries.
struct Description {
  Lanes features[kHistoryFeatures];
  Lanes shares[2];  // These as in Evidence::Group.
  Lanes class_sizes[2];
  std::array<u32, kLanes> last_classes;
};

CNLM_INLINE Lanes all_of(float value) { return Lanes{value, value, value, value, value, value, value, value}; }

// The curve of rough_exp2, rounded otherwise, in two thirds of the time.
CNLM_INLINE Lanes quick_exp2(const Lanes& exponent, float limit) {
  constexpr int kFraction = 0x7FFFFF;
  const Lanes high = all_of(limit);
  Lanes x = exponent < high ? exponent : high;
  x = x > -high ? x : -high;
  const IntLanes fixed = __builtin_convertvector(x * 0x1p23F, IntLanes);
  const auto y = reinterpret_cast<Lanes>((fixed & kFraction) | std::bit_cast<int>(1.0F));
  const Lanes curve = fused(fused(all_of(kExp2Bend), y, all_of(1 - 3 * kExp2Bend)), y, all_of(2 * kExp2Bend));
  return reinterpret_cast<Lanes>(reinterpret_cast<IntLanes>(curve) + (fixed & ~kFraction));
}

// It is given its context, then any other features, and then its dish.
template <size_t Outputs>
class Restaurant {
 public:
  explicit Restaurant(const LaneArray* weights) : weights_(weights) {}

  CNLM_INLINE void set_context(const Array<ContextRecord>& contexts, const IntLanes& ids, const u32* classes) {
    const auto places = checked(contexts, ids);
    const ContextRecord* const rows = contexts.unchecked_data();
    set_logits([&](size_t lane) { return to_lanes(rows[places[lane]].logits) + offset(classes[lane]); });
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) counts_[lane] = lanes_at<Lanes>(&rows[places[lane]].continuations);
    transpose(counts_);
  }
  CNLM_INLINE void set_context(const LevelLanes& levels, const u32* classes) {
    set_logits([&](size_t lane) { return to_lanes(weights_[0]) + offset(classes[lane]); });
    std::array<LaneArray, kCountFeatures> features;
    set_count_features(made_safe(levels), features.data());
#pragma GCC unroll 8
    for (size_t i = 1; i < kCountFeatures; ++i) add(to_lanes(features[i]), weights_[i]);
    counts_[kContinuations] = to_real(levels.continuations);
    counts_[kRepeats] = to_real(levels.total - levels.continuations);
    counts_[kOnce] = to_real(levels.once);
    counts_[kTwice] = to_real(levels.twice);
    counts_[kMore] = to_real(levels.more);
    counts_[kTotal] = reinterpret_cast<Lanes>(levels.total);
  }
  CNLM_INLINE IntLanes total() const { return reinterpret_cast<IntLanes>(counts_[kTotal]); }
  CNLM_INLINE IntLanes has_entry() const { return reinterpret_cast<IntLanes>(counts_[kHasEntry]) != 0; }

  CNLM_INLINE void add(const Lanes& feature, const LaneArray& weights, size_t first_output = 0) {
#pragma GCC unroll 8
    for (size_t output = first_output; output < Outputs; ++output)
      values_[output] = fused(feature, all_of(weights[output]), values_[output]);
  }

  CNLM_INLINE void finish(const Description& description, float logit_limit, const DishLanes& dish) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kHistoryFeatures; ++i) add(description.features[i], weights_[kCountFeatures + 1 + i]);
#pragma GCC unroll 8
    for (size_t i = 0; i < Outputs; ++i) values_[i] = borrowed<output_of>(i, quick_exp2(values_[i], logit_limit));

    const IntLanes m = dish.extensions;
    const Lanes discount = m > 2   ? values_[kDiscount3]
                           : m > 1 ? values_[kDiscount2]
                           : m > 0 ? values_[kDiscount1]
                                   : Lanes{};
    const Lanes all =
        fused(values_[kRepeatShare], counts_[kRepeats], counts_[kContinuations] + values_[kConcentration]);
    Lanes tables = values_[kConcentration];
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; ++i) tables = fused(values_[kDiscount1 + i], counts_[kOnce + i], tables);
    own = fused(values_[kRepeatShare], to_real(dish.count - m), to_real(m) - discount) / all;
    backoff = tables / all;
  }
  CNLM_INLINE const Lanes& output(size_t i) const { return values_[i]; }

  Lanes own;
  Lanes backoff;

 private:
  // As in a ContextRecord.
  enum Count : u8 { kContinuations, kRepeats, kOnce, kTwice, kMore, kTotal, kHasEntry };

  CNLM_INLINE Lanes offset(u32 symbol) const { return to_lanes(weights_[Network::kFeatures + size_t{symbol}]); }

  template <class RowOf>
  CNLM_INLINE void set_logits(RowOf row_of) {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) values_[lane] = row_of(lane);
    transpose(values_);
  }

  const LaneArray* weights_;
  Lanes values_[kLanes];  // Logits, and then outputs.
  Lanes counts_[kLanes];
};

}  // namespace fast_skipgram
