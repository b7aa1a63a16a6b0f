// Works out skipgram's probabilities from the fast layout. Each restaurant is evaluated for all the queries before the
// next restaurant is.
//
// kernels.inl includes this file in a processor's namespace, after matching.inl. It needs model.hpp,
// scoring/id_scorer.hpp and simd/lane_tricks.hpp.

#include "layouts/fast/skipgram/borrowing.inl"
#include "layouts/fast/skipgram/id_lookup.inl"
#include "layouts/fast/skipgram/window.inl"
// The next two files use the three above, so they must not be sorted among them.
#include "layouts/fast/skipgram/counting.inl"
#include "layouts/fast/skipgram/restaurant.inl"

namespace fast_skipgram {

// Eight probabilities, as two vectors of four doubles. Single precision would not have the range.
struct Halves {
  using Doubles = double __attribute__((vector_size(sizeof(Lanes))));

  Doubles low;
  Doubles high;

  CNLM_INLINE static Halves of(const Lanes& x) {
    return {Doubles{x[0], x[1], x[2], x[3]}, Doubles{x[4], x[5], x[6], x[7]}};
  }
  CNLM_INLINE static Halves all(double x) { return {Doubles{x, x, x, x}, Doubles{x, x, x, x}}; }
  CNLM_INLINE static Halves at(const double* x) { return {lanes_at<Doubles>(x), lanes_at<Doubles>(x + 4)}; }
  CNLM_INLINE Halves operator+(const Halves& other) const { return {low + other.low, high + other.high}; }
  CNLM_INLINE Halves operator*(const Halves& other) const { return {low * other.low, high * other.high}; }
  CNLM_INLINE void store(double* x) const {
    store_at(x, low);
    store_at(x + 4, high);
  }
};

// Runs skipgram's network on up to kTokensAtOnce queries at a time. The queries are taken in groups of kLanes, and
// `first` is always the number of a group's first query.
class Predictor {
 public:
  Predictor(const FastSkipgram& model, FastSkipgramSpace& space, Workspace& work)
      : plain(model.layout, work),
        window(model),
        model_(model),
        nodes_(model.method.counts().lattice().nodes),
        units_(model.method.network().units()),
        space_(space),
        columns_(space.nodes.with_room(nodes_.size())) {
    space.patterns.with_room(model.patterns.maps.size());
  }

  // Matches `count` words, and returns the probabilities of all but the first `skipped`, which last until the next
  // call. `history` words must be readable before `words`, and `plain` must hold their match as its token 0.
  const double* run(const Word* words, size_t history, size_t count, size_t skipped) {
    const size_t patterns = model_.patterns.maps.size();
    groups_ = ceil_div(count - skipped, kLanes);
    window.read(words + skipped, history + skipped, count - skipped);
    for (size_t i = 0; i < patterns; ++i) pattern(i).prefetch_contexts();
    plain.match(words, count);
    plain.prepare(skipped);
    window.count_sentence(space_.by_class);
    for (size_t i = 0; i < patterns; ++i) pattern(i).find_contexts();
    describe();

    // A pattern's dishes are prefetched this many nodes early, so that the arithmetic of the restaurants between hides
    // the wait.
    constexpr size_t kNodesAhead = 3;
    for (size_t node = 0, prefetched = 0, found = 0; node < nodes_.size(); ++node) {
      for (; prefetched < patterns && model_.patterns.maps[prefetched].node <= node + kNodesAhead; ++prefetched)
        pattern(prefetched).prefetch_dishes();
      const size_t map = nodes_[node].source == Lattice::Source::kArray ? found++ : 0;
      if (model_.outputs[node] == kFirstSpareOutput) {
        evaluate<kFirstSpareOutput>(node, map);
      } else if (model_.outputs[node] == kFirstSpareOutput + 1) {
        evaluate<kFirstSpareOutput + 1>(node, map);
      } else {
        evaluate<kLanes>(node, map);
      }
    }
    double* const results = columns_[nodes_.size() - 1].results.data();
    apply_longer_contexts(results);
    return results;
  }

  // These are public so that a caller can carry the history between runs.
  PlainCounts plain;
  Window window;

 private:
  static constexpr size_t kMostGroups = ceil_div(matching::kTokensAtOnce, kLanes);

  // Returns the look-ups of the current queries in pattern map `i`.
  PatternCounts pattern(size_t i) const {
    return {model_.patterns.maps[i], window, groups_ * kLanes, space_.patterns[i]};
  }
  // Returns the weights of a unit of the network.
  const LaneArray* weights(size_t unit) const { return model_.method.weights() + units_[unit].weights; }
  // Returns the occurrences of a group's contexts at a node that has been evaluated.
  CNLM_INLINE IntLanes totals(u32 node, size_t first) const {
    return lanes_at<IntLanes>(&columns_[node].totals[first]);
  }
  // Returns a group's probabilities at a node that has been evaluated.
  CNLM_INLINE Halves results(u32 node, size_t first) const { return Halves::at(&columns_[node].results[first]); }
  // Returns a mask of the queries that are not <s>. A <s> has counts, and shares a class with </s>, but is never a
  // dish.
  CNLM_INLINE IntLanes can_follow(size_t first) const {
    return lanes_at<IntLanes>(window.symbols(View::kWord) + first) != kBegin;
  }

  // Sets `descriptions_` and `roots_` for every group.
  [[gnu::noinline, gnu::flatten]] void describe() {
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      Description& description = descriptions_[group];
#pragma GCC unroll 3
      for (u32 depth = 1; depth <= 3; ++depth) {
        // The mask keeps the feature's signed arithmetic from overflowing, whatever the file holds.
        const IntLanes sizes = plain.totals(plain.contexts(depth, first)) & (kMaxSmallRows >> 1);
        description.features[depth - 1] = borrowed<history_feature>(depth - 1, sizes);
      }
      description.features[3] = borrowed<history_feature>(3, plain.context_lengths(first));
      description.features[4] = borrowed<history_feature>(4, window.known(first));
      const auto last_classes = lanes_at<IntLanes>(window.symbols(View::kBroadClass) + first - 1);
      store_at(&description.last_classes, last_classes & (window.known(first) > 0));

      const DishLanes words = plain.dishes(0, first);
      roots_[group].count = words.count & can_follow(first);
      roots_[group].continuation_count = words.continuation_count & can_follow(first);
      const Lanes weight = borrowed<WordClasses::weights>(roots_[group].count, roots_[group].continuation_count);
      Lanes classes[kLanes];
#pragma GCC unroll 8
      for (size_t lane = 0; lane < kLanes; ++lane)
        classes[lane] = lanes_at<Lanes>(&model_.classes[window.symbols(View::kClass)[first + lane]].weights);
      transpose(classes);
#pragma GCC unroll 2
      for (size_t i = 0; i < 2; ++i) {
        description.shares[i] = classes[i] > 0 ? weight / classes[i] : Lanes{};
        description.class_sizes[i] = classes[2 + i];
      }
    }
  }

  // Evaluates one node of the lattice for all the queries, into `columns_[node]`. If the node has a pattern map, `map`
  // is the index of that map.
  template <size_t Outputs>
  void evaluate(size_t node, size_t map) {
    const Lattice::Source source = nodes_[node].source;
    if (source == Lattice::Source::kSentence) return evaluate_sentence<Outputs>(node);
    const auto depth = static_cast<u32>(nodes_[node].pattern.context.size());
    Inputs inputs;
    inputs.ids = inputs.own_ids.data();
    inputs.dishes = inputs.found;
    if (source == Lattice::Source::kArray) {
      inputs.pattern = &model_.patterns.maps[map];
      inputs.records = &inputs.pattern->context_counts;
      inputs.ids = space_.patterns[map].contexts.data();
      pattern(map).find_dishes(inputs.found);
    } else if (source == Lattice::Source::kTree && depth > 0) {
      inputs.records = &model_.layout.contexts;
      inputs.absent = &model_.patterns.by_node.element(node).logits;
      for (size_t group = 0; group < groups_; ++group) {
        store_at(&inputs.own_ids[group * kLanes], plain.contexts(depth, group * kLanes));
        const DishLanes dishes = plain.dishes(depth, group * kLanes);
        inputs.found[group].count = dishes.count;
        inputs.found[group].continuation_count = dishes.continuation_count;
      }
    } else {
      // The root, and a node that only mixes its parents, have the same context for every query.
      inputs.records = &model_.patterns.by_node;
      inputs.own_ids.fill(static_cast<u32>(node));
      inputs.dishes = roots_;
    }
    evaluate_records<Outputs>(node, inputs);
  }

  // Where `evaluate_records` finds a node's counts.
  struct Inputs {
    const Array<ContextRecord>* records = nullptr;  // The records of the node's contexts.
    const u32* ids = nullptr;                       // For each query, an index into `records`.
    const DishLanes* dishes = nullptr;              // For each group, the counts of its dishes.
    const PatternMap* pattern = nullptr;            // The node's map, if the node has one.
    const LaneArray* absent = nullptr;              // The logits of an absent context, if its record lacks them.
    std::array<u32, kMostGroups * kLanes> own_ids;  // Storage that `ids` may point at.
    DishLanes found[kMostGroups];                   // Storage that `dishes` may point at.
  };

  // Returns a mask of the queries whose context in a pattern, which occurs `total` times, has the same occurrences as
  // its context in a coarser parent.
  CNLM_INLINE IntLanes as_parent(const PatternMap& map, const IntLanes& total, size_t first) const {
    IntLanes same{};
    for (const u32 parent : map.like_parents) same |= totals(parent, first) == total;
    for (const u32 parent : map.needed_parents) same &= totals(parent, first) > 0;
    return same;
  }

  // Evaluates a node whose contexts have stored records, for all the queries.
  template <size_t Outputs>
  [[gnu::noinline, gnu::flatten]] void evaluate_records(size_t node, const Inputs& inputs) {
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      Restaurant<Outputs> restaurant(weights(node));
      restaurant.set_context(*inputs.records, lanes_at<IntLanes>(inputs.ids + first),
                             descriptions_[group].last_classes.data());
      if (inputs.pattern != nullptr && !inputs.pattern->like_parents.empty()) {
        const IntLanes same = as_parent(*inputs.pattern, restaurant.total(), first) & restaurant.has_entry();
        restaurant.add(indicator(same), weights(node)[kAsParentFeature]);
      } else if (Outputs > kFirstSpareOutput && inputs.absent != nullptr) {
        restaurant.add(indicator(restaurant.total() == 0), *inputs.absent, kFirstSpareOutput);
      }
      const IntLanes seen = (restaurant.total() > 0) & can_follow(first);
      finish(node, group, restaurant,
             {inputs.dishes[group].count & seen, inputs.dishes[group].continuation_count & seen});
    }
  }

  // Evaluates a node that predicts a word within its class from the sentence's earlier words, for all the queries.
  template <size_t Outputs>
  [[gnu::noinline, gnu::flatten]] void evaluate_sentence(size_t node) {
    const View view = nodes_[node].pattern.target;
    const size_t share = view == View::kClass ? 1 : 0;
    for (size_t group = 0; group < groups_; ++group) {
      const LevelLanes levels = window.sentence_levels(view, group * kLanes);
      // If all eight restaurants are empty and no gate is needed, the result is just the base.
      if (Outputs == kFirstSpareOutput && lane_bits(levels.total != 0) == 0) {
        base(units_[node], group).store(&columns_[node].results[group * kLanes]);
        store_at(&columns_[node].totals[group * kLanes], levels.total);
        continue;
      }
      Restaurant<Outputs> restaurant(weights(node));
      restaurant.set_context(levels, window.symbols(share + 1) + group * kLanes);
      restaurant.add(descriptions_[group].class_sizes[share], weights(node)[kCountFeatures]);
      finish(node, group, restaurant, {levels.count, levels.continuation_count});
    }
  }

  // Finishes a node's restaurant for one group, and stores its totals, gates and probabilities in `columns_[node]`.
  template <size_t Outputs>
  CNLM_INLINE void finish(size_t node, size_t group, Restaurant<Outputs>& restaurant, const DishLanes& dishes) {
    const size_t first = group * kLanes;
    const Network::Unit& unit = units_[node];
    FastSkipgramSpace::OfNode& column = columns_[node];
    store_at(&column.totals[first], restaurant.total());
    restaurant.finish(descriptions_[group], model_.logit_limit, dishes);
    for (size_t i = kFirstSpareOutput; i < Outputs; ++i)
      store_at(&column.gates[i - kFirstSpareOutput][first], restaurant.output(i));
    if (model_.method.stops_at_seen()) restaurant.backoff = dishes.count > 0 ? Lanes{} : restaurant.backoff;
    Halves own = Halves::of(restaurant.own);
    if (unit.within_class) own = own * results(*unit.within_class, first);
    (own + Halves::of(restaurant.backoff) * base(unit, group)).store(&column.results[first]);
  }

  // Returns the probabilities that a unit backs off to, for one group: its parents' results, mixed by their gates. With
  // no parent, they are the word's share of its class for a sentence's restaurant, and else uniform.
  CNLM_INLINE Halves base(const Network::Unit& unit, size_t group) const {
    const size_t first = group * kLanes;
    if (unit.edges.size() == 1) return results(unit.edges[0].parent, first);
    if (unit.edges.empty())
      return unit.share ? Halves::of(descriptions_[group].shares[*unit.share]) : Halves::all(model_.uniform);
    Halves mixed = Halves::all(0);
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

  // Takes `results` through the plain contexts that are longer than any in the lattice, shortest first, in place.
  [[gnu::noinline, gnu::flatten]] void apply_longer_contexts(double* results) const {
    const auto shortest = static_cast<u32>(kMaxOrder - (units_.size() - nodes_.size()));
    for (size_t group = 0; group < groups_; ++group) {
      const size_t first = group * kLanes;
      for (u32 depth = shortest; lane_bits(plain.context_lengths(first) >= static_cast<int>(depth)) != 0; ++depth) {
        Restaurant<kFirstSpareOutput> restaurant(weights(nodes_.size() + depth - shortest));
        restaurant.set_context(model_.layout.contexts, plain.contexts(depth, first),
                               descriptions_[group].last_classes.data());
        restaurant.finish(descriptions_[group], model_.logit_limit, plain.dishes(depth, first));
        (Halves::of(restaurant.own) + Halves::of(restaurant.backoff) * Halves::at(results + first))
            .store(results + first);
      }
    }
  }

  const FastSkipgram& model_;
  const std::vector<Lattice::Node>& nodes_;
  std::span<const Network::Unit> units_;
  FastSkipgramSpace& space_;
  FastSkipgramSpace::OfNode* columns_;  // Indexed by node.
  size_t groups_ = 0;                   // The number of groups in the current run.
  Description descriptions_[kMostGroups];
  DishLanes roots_[kMostGroups];  // The counts of the queries' words in the empty context.
};

// Predicts each of `tokens` but the first `skipped`, after those before it, into the TokenSpace's `probabilities`. The
// caller must apply `bounded`. If `with_lengths`, also sets the TokenSpace's `lengths` for every token.
inline void predict(const FastSkipgram& model, std::span<const Word> tokens, size_t skipped, bool with_lengths,
                    Workspace& work) {
  auto& space = work.get<TokenSpace>();
  using matching::kTokensAtOnce;
  double* const probabilities = space.probabilities.with_room(tokens.size());
  u8* const lengths = with_lengths ? space.lengths.with_room(tokens.size()) : nullptr;
  Predictor predictor(model, work.get<FastSkipgramSpace>(), work);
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

}  // namespace fast_skipgram
