// Works out skipgram's probability of a single word, for decoders. It gives the same bits as predicting.inl, but where
// that has a query in each lane, this has an output of one restaurant in each.
//
// kernels.inl includes this file in a processor's namespace, after predicting.inl, whose look-ups it shares.

namespace fast_skipgram {

// Runs skipgram's network on the one word that follows a state.
class WordPredictor : matching::Matcher<ContextRecord, 1> {
 public:
  WordPredictor(const FastSkipgram& model, Workspace& work)
      : Matcher(model.layout, work),
        model_(model),
        nodes_(model.method.counts().lattice().nodes),
        units_(model.method.network().units()),
        space_(work.get<WordSkipgramSpace>()),
        steps_(space_.nodes.with_room(nodes_.size())) {}

  // Predicts `word` after `before`, and sets `after`, which may be the same object, to the state that includes the
  // word.
  Prediction run(const State& before, Word word, State& after) {
    const FastState state(before);
    const matching::StepWords words(layout_.buckets, state, word);
    layout_.unigrams.prefetch(word);
    for (const u32 context : state.contexts) layout_.contexts.prefetch(context);
    read_history(words.last(), state.words.size());
    start_patterns();
    find_contexts();
    restore(state);
    match(words.last(), 1);
    for (u32 length = 1; length <= repeated_[1]; ++length) layout_.contexts.prefetch(context(1, length));
    find_dishes();
    // The first two passes need only the contexts, and so hide the wait for the word's counts. Keeping the passes apart
    // also lets the processor overlap the arithmetic of several restaurants.
    describe_history();
    set_contexts();
    set_outputs();
    set_results();
    const double probability = through_longer_contexts(steps_[nodes_.size() - 1].result);
    save(after, known_before(words.last() + 1, state.words.size() + 1, model_.reach));
    return {probability, length(1)};
  }

 private:
  // The terms of the rule, P(w|u) = own + backoff * P(w|u').
  struct Terms {
    float own;
    float backoff;
  };

  // Returns a symbol of the word that stands `back` tokens before the predicted one.
  u32 symbol(size_t view, size_t back) const { return symbols_[back][view - 1]; }
  u32 symbol(View view, size_t back) const { return symbol(static_cast<size_t>(view), back); }
  const LaneArray* weights(size_t unit) const { return model_.method.weights() + units_[unit].weights; }

  // Sets `known_`, `in_sentence_` and `symbols_`. `history` words are readable before `word`.
  void read_history(const Word* word, size_t history) {
    known_ = known_before(word, history, model_.reach);
    in_sentence_ =
        std::min(known_ - u32{known_ > 0 && *(word - known_) == kBegin}, model_.method.counts().lattice().window);
    std::fill_n(symbols_.begin(), kLongestPattern + 1, std::array<u32, 3>{});
    const WordClasses& classes = model_.method.counts().classes();
    const bool has_classes = classes.size(View::kClass) > 0;
    for (u32 back = 0; back <= known_; ++back) {
      const u32 fine = has_classes ? classes.class_of(*(word - back)) : 0;
      require_intact(fine < model_.classes.size(), "a class is out of range");
      symbols_[back] = {model_.classes[fine].broad, fine, *(word - back)};
    }
  }

  // Prefetches the lines of every pattern's context and dish.
  void start_patterns() {
    WordSkipgramSpace::OfPattern* pattern = space_.patterns.with_room(model_.patterns.maps.size());
    for (const PatternMap& map : model_.patterns.maps) {
      u64 key = 0;
      for (const PatternKeys::Digit& digit : map.keys.context) key += symbol(digit.view, digit.back) * digit.factor;
      pattern->of_context = start_probe(map.contexts, key);
      pattern++->of_dish = start_probe(map.dishes, key + symbol(map.keys.target.view, 0) * map.keys.target.factor);
    }
  }

  // These two find every pattern's context, and every pattern's dish, and prefetch their counts.
  void find_contexts() {
    WordSkipgramSpace::OfPattern* pattern = space_.patterns.data();
    for (const PatternMap& map : model_.patterns.maps) {
      const bool is_seen = known_ >= map.keys.context.back().back;
      pattern->context = is_seen ? find(map.contexts, pattern->of_context) : map.contexts.ids;
      map.context_counts.prefetch(pattern++->context);
    }
  }
  void find_dishes() {
    WordSkipgramSpace::OfPattern* pattern = space_.patterns.data();
    for (const PatternMap& map : model_.patterns.maps) {
      pattern->dish = find(map.dishes, pattern->of_dish);
      map.dish_counts.prefetch(pattern++->dish);
    }
  }

  // Returns the context id and the m of the n-gram of this length that ends at token 0 or 1, or zeros if the token's
  // `longest` match is shorter.
  probing::Entry gram(size_t token, u32 length, u32 longest) const {
    const u32 is_repeat = -u32{length <= repeated_[token]};
    const u32 occurs = -u32{length <= longest};
    const auto [m, link] = probing::Entry::unpack(entries(length)[token]);
    const u32 unique = unique_context(length, length > repeated_[token] + 1);
    return {((m & is_repeat) | (1 & ~is_repeat)) & occurs, ((link & is_repeat) | (unique & ~is_repeat)) & occurs};
  }
  // These return the record of the plain context of `depth` words, and the word's counts after that context.
  const ContextRecord& plain_context(u32 depth) const {
    return layout_.contexts.element(gram(0, depth, context_length(0)).link);
  }
  DishCounts plain_dish(u32 depth) const {
    const auto [m, id] = gram(1, depth + 1, matched_[1]);
    return {layout_.contexts.element(id).total, m};
  }
  // Returns a dish's counts, or zeros if its context is absent or the word is <s>, which is never a dish.
  DishCounts if_seen(DishCounts dish, u32 total) const {
    const u32 mask = -(u32{total > 0} & u32{symbol(View::kWord, 0) != kBegin});
    return {dish.count & mask, dish.continuation_count & mask};
  }

  // Sets `features_`, which are the same in every restaurant.
  [[gnu::flatten]] void describe_history() {
    // The mask keeps the feature's signed arithmetic from overflowing, whatever the file holds.
    const auto size = [&](u32 depth) { return static_cast<int>(plain_context(depth).total & (kMaxSmallRows >> 1)); };
    const IntLanes sizes{size(1), size(2), size(3), static_cast<int>(context_length(0)), static_cast<int>(known_)};
#pragma GCC unroll 5
    for (size_t i = 0; i < kHistoryFeatures; ++i) features_[i] = borrowed<history_feature>(i, sizes)[i];
  }

  // Sets each node's `context`, and puts into its `outputs` the logits but for the features of the history.
  [[gnu::flatten]] void set_contexts() {
    for (size_t node = 0, map = 0; node < nodes_.size(); ++node) {
      const Lattice::Source source = nodes_[node].source;
      if (source == Lattice::Source::kSentence) {
        set_sentence_context(node);
        continue;
      }
      const ContextRecord* record = &model_.patterns.by_node.element(node);
      Lanes extra{};  // The logits of a feature that is 1 or 0, and that the record leaves out.
      if (source == Lattice::Source::kArray) {
        const PatternMap& pattern = model_.patterns.maps[map];
        record = &pattern.context_counts.element(space_.patterns[map++].context);
        bool as_parent = false;
        for (const u32 parent : pattern.like_parents) as_parent |= steps_[parent].context->total == record->total;
        for (const u32 parent : pattern.needed_parents) as_parent &= steps_[parent].context->total > 0;
        extra = only_if(to_lanes(weights(node)[kAsParentFeature]),
                        IntLanes{} - (int{as_parent} & int{record->has_entry != 0}));
      } else if (const u32 depth = plain_depth(node); depth > 0) {
        const Lanes of_absent = to_lanes(record->logits);
        record = &plain_context(depth);
        extra = only_if(of_absent, (kLaneNumbers >= int{kFirstSpareOutput}) & -int{record->total == 0});
      }
      steps_[node].context = record;
      store(steps_[node].outputs, first_logits(node, *record) + extra);
    }
  }

  // Does the same for a node that predicts the word within its class from the sentence's earlier words.
  void set_sentence_context(size_t node) {
    const View view = nodes_[node].pattern.target;
    u32 packed = 0;
    for (u32 back = 1; back <= in_sentence_; ++back) {
      if (symbol(view, back) == symbol(view, 0)) packed += joining(times_in_sentence(back));
    }
    const LevelLanes levels = levels_of_packed(IntLanes{} + static_cast<int>(packed), IntLanes{});
    const auto real = [](const IntLanes& count) { return static_cast<float>(count[0]); };
    WordSkipgramSpace::OfNode& step = steps_[node];
    step.of_sentence = {{},
                        real(levels.total),
                        0,
                        real(levels.once),
                        real(levels.twice),
                        real(levels.more),
                        static_cast<u32>(levels.total[0]),
                        0,
                        0};
    step.context = &step.of_sentence;
    step.outputs = {};
    // An empty restaurant gives its base whatever its logits are, so they are needed only for gates.
    if (packed == 0 && model_.outputs[node] == kFirstSpareOutput) return;
    std::array<LaneArray, kCountFeatures> features;
    set_count_features(made_safe(levels), features.data());
    const LaneArray* const own = weights(node);
    Lanes logits = to_lanes(own[0]) + to_lanes(own[Network::kFeatures + symbol(view, 0)]);
#pragma GCC unroll 8
    for (size_t i = 1; i < kCountFeatures; ++i) logits = fused(to_lanes(features[i]), to_lanes(own[i]), logits);
    const float class_size = model_.classes[symbol(View::kClass, 0)].size_features[view == View::kClass ? 1 : 0];
    store(step.outputs, fused(all_of(class_size), to_lanes(own[kCountFeatures]), logits));
  }

  // Turns each node's logits into its outputs.
  [[gnu::flatten]] void set_outputs() {
    for (size_t node = 0; node < nodes_.size(); ++node)
      store(steps_[node].outputs, outputs_of(node, to_lanes(steps_[node].outputs)));
  }

  // Sets each node's `result` from the word's counts there, and from the results of its parents.
  [[gnu::flatten]] void set_results() {
    const DishCounts root = if_seen(plain_dish(0), 1);
    set_shares(root);
    const u32 times = times_in_sentence(0);
    for (size_t node = 0, map = 0; node < nodes_.size(); ++node) {
      WordSkipgramSpace::OfNode& step = steps_[node];
      DishCounts dish = nodes_[node].source == Lattice::Source::kSentence ? DishCounts{times, times} : root;
      if (nodes_[node].source == Lattice::Source::kArray) {
        dish = model_.patterns.maps[map].dish_counts[space_.patterns[map].dish];
        ++map;
      } else if (const u32 depth = plain_depth(node); depth > 0) {
        dish = plain_dish(depth);
      }
      dish = if_seen(dish, step.context->total);
      const Network::Unit& unit = units_[node];
      const auto [own, backoff] = terms(step.outputs, *step.context, dish);
      const double own_part = unit.within_class ? own * steps_[*unit.within_class].result : own;
      step.result = own_part + (model_.method.stops_at_seen() && dish.count > 0 ? 0 : backoff) * base(unit);
    }
  }

  // Sets `shares_`, given the word's counts in the empty context.
  void set_shares(DishCounts root) {
    const float weight = borrowed<WordClasses::weights>(IntLanes{static_cast<int>(root.count)},
                                                        IntLanes{static_cast<int>(root.continuation_count)})[0];
    const FastSkipgram::Class& described = model_.classes[symbol(View::kClass, 0)];
    for (size_t i = 0; i < shares_.size(); ++i)
      shares_[i] = described.weights[i] > 0 ? weight / described.weights[i] : 0;
  }

  // Returns the length of a node's context if that is a plain one from the index, and else 0.
  u32 plain_depth(size_t node) const {
    return nodes_[node].source == Lattice::Source::kTree ? static_cast<u32>(nodes_[node].pattern.context.size()) : 0;
  }
  // Returns how often the word that stands `back` tokens before the predicted one is among the sentence's earlier
  // words.
  u32 times_in_sentence(u32 back) const {
    u32 times = 0;
    for (u32 earlier = back + 1; earlier <= in_sentence_; ++earlier)
      times += u32{symbol(View::kWord, earlier) == symbol(View::kWord, back)};
    return times;
  }

  CNLM_INLINE static Lanes only_if(const Lanes& values, const IntLanes& mask) {
    return reinterpret_cast<Lanes>(reinterpret_cast<IntLanes>(values) & mask);
  }
  // Returns a record's logits, with the unit's offset for the last word's broad class.
  CNLM_INLINE Lanes first_logits(size_t unit, const ContextRecord& record) const {
    return to_lanes(record.logits) + to_lanes(weights(unit)[Network::kFeatures + symbol(View::kBroadClass, 1)]);
  }

  // Adds the features of the history to a unit's logits, and returns its outputs. This function and the next are
  // Restaurant::finish for one query.
  CNLM_INLINE Lanes outputs_of(size_t unit, const Lanes& first) const {
    Lanes logits = first;
#pragma GCC unroll 5
    for (size_t i = 0; i < kHistoryFeatures; ++i)
      logits = fused(all_of(features_[i]), to_lanes(weights(unit)[kCountFeatures + 1 + i]), logits);
    const Lanes odds = quick_exp2(logits, model_.logit_limit);
    return kLaneNumbers < int{kConcentration} ? to_lanes(kCeilings) * odds / (1.0F + odds) : odds;
  }

  // Returns the terms for a dish, in a restaurant with these outputs and counts.
  static Terms terms(const LaneArray& outputs, const ContextRecord& counts, DishCounts dish) {
    static constexpr std::array<float, 2> kAsNumber{0, 1};  // Multiplying by one of these saves a branch.
    const u32 m = dish.continuation_count;
    const float discount = outputs[kDiscount1 + std::clamp(m, 1U, 3U) - 1] * kAsNumber[m > 0 ? 1 : 0];
    const auto real = [](u32 count) { return static_cast<float>(static_cast<int>(count)); };
    const float all =
        __builtin_fmaf(outputs[kRepeatShare], counts.repeats, counts.continuations + outputs[kConcentration]);
    float tables = __builtin_fmaf(outputs[kDiscount1], counts.once, outputs[kConcentration]);
    tables = __builtin_fmaf(outputs[kDiscount2], counts.twice, tables);
    tables = __builtin_fmaf(outputs[kDiscount3], counts.more, tables);
    return {__builtin_fmaf(outputs[kRepeatShare], real(dish.count - m), real(m) - discount) / all, tables / all};
  }

  // Returns the probability that a unit backs off to, as Predictor::base does.
  double base(const Network::Unit& unit) const {
    if (unit.edges.size() == 1) return steps_[unit.edges[0].parent].result;
    if (unit.edges.empty()) return unit.share ? shares_[*unit.share] : model_.uniform;
    double mixed = 0;
    float gates = 0;
    for (const auto& [parent, output] : unit.edges) {
      const float gate = model_.method.network().is_gated() ? steps_[parent].outputs[output] : 1;
      gates += gate;
      mixed += gate * steps_[parent].result;
    }
    return mixed * (1.0F / gates);
  }

  // Takes a probability through the plain contexts that are longer than any in the lattice, shortest first.
  [[gnu::flatten]] double through_longer_contexts(double probability) const {
    const auto shortest = static_cast<u32>(kMaxOrder - (units_.size() - nodes_.size()));
    for (u32 depth = shortest; depth <= context_length(0); ++depth) {
      const size_t unit = nodes_.size() + depth - shortest;
      const ContextRecord& record = plain_context(depth);
      LaneArray outputs;
      store(outputs, outputs_of(unit, first_logits(unit, record)));
      const auto [own, backoff] = terms(outputs, record, plain_dish(depth));
      probability = own + backoff * probability;
    }
    return probability;
  }

  static constexpr IntLanes kLaneNumbers{0, 1, 2, 3, 4, 5, 6, 7};

  const FastSkipgram& model_;
  const std::vector<Lattice::Node>& nodes_;
  std::span<const Network::Unit> units_;
  WordSkipgramSpace& space_;
  WordSkipgramSpace::OfNode* steps_;  // Indexed by node.
  u32 known_ = 0;                     // How many earlier tokens the model can see, with <s>.
  u32 in_sentence_ = 0;               // How many earlier words the sentence's restaurants hold.
  std::array<float, kHistoryFeatures> features_{};
  std::array<float, 2> shares_{};  // The word's share of its broad class's weight, and of its class's.
  // The broad class, class and id of the word and of each earlier one, with zeros where a pattern sees no token. The
  // rest is not initialised.
  std::array<std::array<u32, 3>, kMaxOrder + 1> symbols_;
};

// Predicts one word after `before`, and sets `after`, which may be the same object, to the state that includes the
// word. The caller must apply `bounded`.
inline Prediction step(const FastSkipgram& model, const State& before, Word word, State& after, Workspace& work) {
  return WordPredictor(model, work).run(before, word, after);
}

}  // namespace fast_skipgram
