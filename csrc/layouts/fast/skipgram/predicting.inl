// skipgram's probabilities from the fast layout. Each restaurant is worked out for all the queries before the next.

#include "layouts/fast/skipgram/window.inl"
// These need it.
#include "layouts/fast/skipgram/counting.inl"
#include "layouts/fast/skipgram/restaurant.inl"

namespace fast_skipgram {

template <size_t MostTokens>
class Predictor {
 public:
  Predictor(const FastSkipgram& model, FastSkipgramSpace& space, Workspace& work)
      : plain(model.tables, work),
        window(model.method.counts()),
        model_(model),
        nodes_(model.method.counts().lattice().nodes),
        units_(model.method.network().units()),
        space_(space),
        columns_(space.nodes.with_room(nodes_.size())) {
    space.patterns.with_room(model.patterns.size());
  }

  // Matches `count` words, with `history` readable before them, and predicts all but the first `skipped`.
  const double* run(const Word* words, size_t history, size_t count, size_t skipped) {
    queries_ = count - skipped;
    groups_ = ceil_div(queries_, kLanes);
    window.read(words + skipped, history + skipped, queries_);
    for (size_t i = 0; i < model_.patterns.size(); ++i) pattern(i).aim();
    plain.match(words, count);
    plain.prepare(skipped);
    for (size_t i = 0; i < model_.patterns.size(); ++i) pattern(i).find_contexts();
    window.count_sentence(space_.by_class);
    describe();

    for (size_t node = 0, patterns = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].source == Lattice::Source::kTable) {
        count_pattern(patterns++);
      } else {
        count_other(nodes_[node]);
      }
      const u32 outputs = model_.outputs[node];
      if (outputs == kFirstSpareOutput) {
        evaluate<kFirstSpareOutput>(node);
      } else if (outputs == kFirstSpareOutput + 1) {
        evaluate<kFirstSpareOutput + 1>(node);
      } else {
        evaluate<kLanes>(node);
      }
    }
    double* const results = columns_[nodes_.size() - 1].results.data();
    for (size_t group = 0; group < groups_; ++group) apply_longer_contexts(group, results + group * kLanes);
    return results;
  }

  PlainCounts<MostTokens> plain;
  Window window;

 private:
  static constexpr size_t kMostGroups = ceil_div(MostTokens, kLanes);

  PatternCounts pattern(size_t i) const { return {model_.patterns[i], window, queries_, space_.patterns[i]}; }
  IntLanes totals(u32 node, size_t first) const { return lanes_at<IntLanes>(&columns_[node].totals[first]); }

  LevelLanes root_levels(size_t first) const {
    const auto all = [](u32 value) { return IntLanes{} + static_cast<int>(value); };
    const auto& [continuations, once, twice, more] = model_.root.followers;
    LevelLanes levels{all(0), all(model_.root.total), all(continuations), all(once), all(twice), all(more), all(0), all(0)};
    plain.count_words(0, first, levels);
    const IntLanes follows = lanes_at<IntLanes>(window.symbols(View::kWord) + first) != kBegin;
    levels.count &= follows;
    levels.extensions &= follows;
    return levels;
  }

  void describe() {
    const WordClasses& classes = model_.method.counts().classes();
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      Description& description = descriptions_[group];
      for (u32 depth = 1; depth <= 3; ++depth)
        description.features[depth - 1] = history_feature(depth - 1, plain.totals(depth, first) & (kMaxRows >> 1));
      description.features[3] = history_feature(3, plain.context_lengths(first));
      description.features[4] = history_feature(4, window.known(first));
      const auto last_class = lanes_at<IntLanes>(window.symbols(View::kBroadClass) + first - 1);
      store_at(description.classes[2].data(), last_class & (window.known(first) > 0));

      const LevelLanes& root = roots_[group] = root_levels(first);
      const Lanes weight = WordClasses::weights(root.count, root.extensions);
      for (size_t i = 0; i < 2; ++i) {
        const u32* const symbols = window.symbols(i + 1) + first;
        std::copy_n(symbols, kLanes, description.classes[i].begin());
        Row weights{};
        std::array<int, kLanes> sizes{};
        for (size_t lane = 0; lane < kLanes && classes.size(View::kClass) > 0; ++lane) {
          const double total = classes.total_weight(static_cast<View>(i + 1), symbols[lane]);
          weights[lane] = static_cast<float>(total);
          sizes[lane] = class_size(total);
        }
        description.shares[i] = to_lanes(weights) > 0 ? weight / to_lanes(weights) : Lanes{};
        description.class_sizes[i] = class_size_feature(lanes_at<IntLanes>(sizes.data()));
      }
    }
  }

  void count_other(const Lattice::Node& node) {
    const auto depth = static_cast<u32>(node.pattern.context.size());
    for (size_t group = 0; group < groups_; ++group) {
      if (node.source == Lattice::Source::kTree) {
        levels_[group] = depth == 0 ? roots_[group] : plain.levels(depth, group * kLanes);
      } else if (node.source == Lattice::Source::kSentence) {
        levels_[group] = window.sentence_levels(node.pattern.target, group * kLanes);
      } else {
        levels_[group] = LevelLanes();
      }
    }
  }

  void count_pattern(size_t i) {
    const PatternMap& map = model_.patterns[i];
    const Lattice::Node& node = nodes_[map.node];
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      LevelLanes& levels = levels_[group] = pattern(i).levels(first);
      IntLanes same{};
      for (const u32 parent : node.parents) {
        if (nodes_[parent].pattern.target == node.pattern.target) same |= totals(parent, first) == levels.total;
      }
      for (const u32 parent : nodes_[map.first_of_group].parents) same &= totals(parent, first) > 0;
      levels.as_parent &= same;
    }
  }

  // Probabilities have double precision, for its range.
  using Doubles = double __attribute__((vector_size(sizeof(Lanes))));
  struct Halves {
    Doubles low;
    Doubles high;

    CNLM_INLINE static Halves of(const Lanes& x) { return {Doubles{x[0], x[1], x[2], x[3]}, Doubles{x[4], x[5], x[6], x[7]}}; }
    CNLM_INLINE static Halves at(const double* x) { return {lanes_at<Doubles>(x), lanes_at<Doubles>(x + 4)}; }
    CNLM_INLINE Halves operator+(const Halves& other) const { return {low + other.low, high + other.high}; }
    CNLM_INLINE Halves operator*(const Halves& other) const { return {low * other.low, high * other.high}; }
    CNLM_INLINE void store(double* x) const {
      store_at(x, low);
      store_at(x + 4, high);
    }
  };

  CNLM_INLINE Halves results(u32 node, size_t first) const { return Halves::at(&columns_[node].results[first]); }

  CNLM_INLINE Halves base(const Network::Unit& unit, size_t group) const {
    const size_t first = group * kLanes;
    if (unit.edges.size() == 1) return results(unit.edges[0].parent, first);
    if (unit.edges.empty()) {
      const Doubles uniform = Doubles{} + model_.uniform;
      return unit.share ? Halves::of(descriptions_[group].shares[*unit.share]) : Halves{uniform, uniform};
    }
    Halves mixed{Doubles{}, Doubles{}};
    Lanes gates{};
    for (const auto& [parent, output] : unit.edges) {
      const Lanes gate = model_.method.network().is_gated()
                             ? lanes_at<Lanes>(&columns_[parent].gates[output - kFirstSpareOutput][first])
                             : Lanes{} + 1;
      gates += gate;
      mixed = mixed + Halves::of(gate) * results(parent, first);
    }
    return mixed * Halves::of(1.0F / gates);
  }

  template <size_t Outputs>
  [[gnu::noinline]] void evaluate(size_t node) {
    const Network::Unit& unit = units_[node];
    FastSkipgramSpace::OfNode& column = columns_[node];
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      const LevelLanes& levels = levels_[group];
      Restaurant<Outputs> restaurant(unit, model_.method.weights(), levels, descriptions_[group]);
      store_at(&column.totals[first], levels.total);
      for (size_t i = kFirstSpareOutput; i < Outputs; ++i)
        store_at(&column.gates[i - kFirstSpareOutput][first], restaurant.outputs[i]);
      if (model_.method.stops_at_seen()) restaurant.backoff = levels.count > 0 ? Lanes{} : restaurant.backoff;
      Halves own = Halves::of(restaurant.own);
      if (unit.within_class) own = own * results(*unit.within_class, first);
      (own + Halves::of(restaurant.backoff) * base(unit, group)).store(&column.results[first]);
    }
  }

  [[gnu::noinline]] void apply_longer_contexts(size_t group, double* probabilities) const {
    const u32 longest = plain.longest_context(group * kLanes);
    const auto shortest = static_cast<u32>(kMaxOrder - (units_.size() - nodes_.size()));
    for (u32 depth = shortest; depth <= longest; ++depth) {
      const Restaurant<kFirstSpareOutput> restaurant(units_[nodes_.size() + depth - shortest], model_.method.weights(),
                                                     plain.levels(depth, group * kLanes), descriptions_[group]);
      (Halves::of(restaurant.own) + Halves::of(restaurant.backoff) * Halves::at(probabilities)).store(probabilities);
    }
  }

  const FastSkipgram& model_;
  const std::vector<Lattice::Node>& nodes_;
  std::span<const Network::Unit> units_;
  FastSkipgramSpace& space_;
  FastSkipgramSpace::OfNode* columns_;
  size_t queries_ = 0;
  size_t groups_ = 0;
  Description descriptions_[kMostGroups];
  LevelLanes roots_[kMostGroups];
  LevelLanes levels_[kMostGroups];  // Of the node in hand.
};

// Sets `work.probabilities`, and perhaps `work.lengths`, for all but the first `skipped` tokens.
inline void predict(const FastSkipgram& model, std::span<const Word> tokens, size_t skipped, bool with_lengths,
                    FastSkipgramSpace& space, Workspace& work) {
  using matching::kTokensAtOnce;
  double* const probabilities = work.probabilities.with_room(tokens.size());
  u8* const lengths = with_lengths ? work.lengths.with_room(tokens.size()) : nullptr;
  Predictor<kTokensAtOnce> predictor(model, space, work);
  for (size_t first = 0; first < tokens.size(); first += kTokensAtOnce) {
    const size_t count = std::min(kTokensAtOnce, tokens.size() - first);
    if (first > 0) predictor.plain.carry();
    if (const size_t unwanted = skipped - std::min(skipped, first); unwanted < count) {
      std::copy_n(predictor.run(&tokens[first], first, count, unwanted), count - unwanted,
                  probabilities + first + unwanted);
    } else {
      predictor.plain.match(&tokens[first], count);
    }
    for (size_t i = 0; with_lengths && i < count; ++i) lengths[first + i] = predictor.plain.length(i + 1);
  }
}

inline Prediction step(const FastSkipgram& model, const State& before, Word word, State& after,
                       FastSkipgramSpace& space, Workspace& work) {
  const matching::StepWords words(model.tables.buckets, before, word);
  const size_t history = before.recent.size();
  Predictor<1> predictor(model, space, work);
  predictor.plain.restore(before);
  const double probability = *predictor.run(words.last(), history, 1, 0);
  predictor.plain.save(after, predictor.window.known_before(words.last() + 1, history + 1));
  return {probability, predictor.plain.length(1)};
}

}  // namespace fast_skipgram
