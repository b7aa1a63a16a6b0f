// Evaluates one restaurant of skipgram's network for eight queries, in single precision. Unlike Network, it keeps a
// query to a lane throughout, and works out only the outputs that are used.
//
// predicting.inl includes this file in a processor's namespace, after borrowing.inl, id_lookup.inl and counting.inl. It
// needs model.hpp, and that namespace's `fused` from simd/lane_tricks.hpp.

namespace fast_skipgram {

// The values for eight queries that are the same in every restaurant. Each pair has the value for the word's broad
// class first, and then the value for its class.
struct Description {
  Lanes features[kHistoryFeatures];      // The features of the history; see `history_feature`.
  Lanes shares[2];                       // The word's share of its class's weight.
  Lanes class_sizes[2];                  // The class's weight, as a feature.
  std::array<u32, kLanes> last_classes;  // The broad class of the word before, or 0 if there is none.
};

// Returns a vector with `value` in every lane.
CNLM_INLINE Lanes all_of(float value) { return Lanes{value, value, value, value, value, value, value, value}; }

// Returns about 2^exponent, with the exponent clamped to [-limit, limit]. It follows the same curve as `rough_exp2`
// with different rounding, in two thirds of the time.
CNLM_INLINE Lanes quick_exp2(const Lanes& exponent, float limit) {
  constexpr int kFraction = 0x7FFFFF;  // The 23 bits of a float's mantissa.
  const Lanes high = all_of(limit);
  Lanes x = exponent < high ? exponent : high;
  x = x > -high ? x : -high;
  const IntLanes fixed = __builtin_convertvector(x * 0x1p23F, IntLanes);
  const auto y = reinterpret_cast<Lanes>((fixed & kFraction) | std::bit_cast<int>(1.0F));
  const Lanes curve = fused(fused(all_of(kExp2Bend), y, all_of(1 - 3 * kExp2Bend)), y, all_of(2 * kExp2Bend));
  return reinterpret_cast<Lanes>(reinterpret_cast<IntLanes>(curve) + (fixed & ~kFraction));
}

// Works out the terms `own` and `backoff` of the predictive rule, and any gates, for eight queries. `Outputs` is how
// many of the restaurant's outputs are needed. Call `set_context`, then `add` for any further features, and then
// `finish`.
template <size_t Outputs>
class Restaurant {
 public:
  // `weights` points at the restaurant's weights: a LaneArray for each feature, and then an offset for each class.
  explicit Restaurant(const LaneArray* weights) : weights_(weights) {}

  // Loads each query's counts and first logits from the record `contexts[ids[lane]]`, and adds the offset for
  // `classes[lane]` to the logits.
  CNLM_INLINE void set_context(const Array<ContextRecord>& contexts, const IntLanes& ids, const u32* classes) {
    const auto places = checked(contexts, ids);
    const ContextRecord* const records = contexts.unchecked_data();
    set_logits([&](size_t lane) { return to_lanes(records[places[lane]].logits) + offset(classes[lane]); });
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) counts_[lane] = lanes_at<Lanes>(&records[places[lane]].continuations);
    transpose(counts_);
  }
  // Sets the counts and first logits for contexts that have no stored record, by working out their count features. Adds
  // the offset for `classes[lane]` to the logits.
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
  // Returns the occurrences of each query's context.
  CNLM_INLINE IntLanes total() const { return reinterpret_cast<IntLanes>(counts_[kTotal]); }
  // Returns a mask of the queries whose record has `has_entry` set. The context must have been set from records.
  CNLM_INLINE IntLanes has_entry() const { return reinterpret_cast<IntLanes>(counts_[kHasEntry]) != 0; }

  // Adds a feature times its weights to the logits, for the outputs from `first_output` on.
  CNLM_INLINE void add(const Lanes& feature, const LaneArray& weights, size_t first_output = 0) {
#pragma GCC unroll 8
    for (size_t output = first_output; output < Outputs; ++output)
      values_[output] = fused(feature, all_of(weights[output]), values_[output]);
  }

  // Adds the features of the history, turns the logits into outputs, and sets `own` and `backoff` for the dishes'
  // counts.
  CNLM_INLINE void finish(const Description& description, float logit_limit, const DishLanes& dish) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kHistoryFeatures; ++i) add(description.features[i], weights_[kCountFeatures + 1 + i]);
#pragma GCC unroll 8
    for (size_t i = 0; i < Outputs; ++i) values_[i] = borrowed<output_of>(i, quick_exp2(values_[i], logit_limit));

    const IntLanes m = dish.continuation_count;
    const Lanes discount = m > 2   ? values_[kDiscount3]
                           : m > 1 ? values_[kDiscount2]
                           : m > 0 ? values_[kDiscount1]
                                   : Lanes{};
    // `all` is the rule's denominator: the customers plus the concentration. `tables` is the concentration plus the
    // discounted tables.
    const Lanes all =
        fused(values_[kRepeatShare], counts_[kRepeats], counts_[kContinuations] + values_[kConcentration]);
    Lanes tables = values_[kConcentration];
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; ++i) tables = fused(values_[kDiscount1 + i], counts_[kOnce + i], tables);
    own = fused(values_[kRepeatShare], to_real(dish.count - m), to_real(m) - discount) / all;
    backoff = tables / all;
  }
  // Returns output `i`, as numbered by Output. It is valid after `finish`.
  CNLM_INLINE const Lanes& output(size_t i) const { return values_[i]; }

  // After `finish`, P(w|u) = own + backoff * P(w|u').
  Lanes own;
  Lanes backoff;

 private:
  // The indexes of `counts_`, in the order of a ContextRecord's fields. The last two hold the bits of integers.
  enum Count : u8 { kContinuations, kRepeats, kOnce, kTwice, kMore, kTotal, kHasEntry };

  // Returns the learned offset to the logits for a class.
  CNLM_INLINE Lanes offset(u32 symbol) const { return to_lanes(weights_[Network::kFeatures + size_t{symbol}]); }

  // Sets the logits from `logits_of(lane)`, which returns all the logits of one query.
  template <class LogitsOf>
  CNLM_INLINE void set_logits(LogitsOf logits_of) {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) values_[lane] = logits_of(lane);
    transpose(values_);
  }

  const LaneArray* weights_;
  Lanes values_[kLanes];  // A vector for each output, which holds its logits until `finish`.
  Lanes counts_[kLanes];  // A vector for each Count.
};

}  // namespace fast_skipgram
