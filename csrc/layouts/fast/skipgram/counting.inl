// Finds each query's contexts, both plain n-grams and patterns, and the counts of the query's word in them.
//
// predicting.inl includes this file in a processor's namespace, after matching.inl, borrowing.inl, id_lookup.inl and
// window.inl. It needs model.hpp.

namespace fast_skipgram {

// The count c and the continuation count m of eight queries' dishes, each in its own context.
struct DishLanes {
  IntLanes count;
  IntLanes continuation_count;
};

// A Matcher that gives the counts of plain contexts, which are runs of words with no skip or class. Call `match` and
// then `prepare`. The other methods answer for the eight queries from `first`, where queries are numbered from 0.
class PlainCounts : public matching::Matcher<ContextRecord, matching::kTokensAtOnce> {
 public:
  using Matcher::Matcher;

  // Makes the tokens of the last `match` the queries, but for the first `skipped`, and prefetches their contexts'
  // records.
  void prepare(size_t skipped) {
    skipped_ = skipped;
    for (u32 length = 1; length <= longest_; ++length) {
      matching::for_each(by_length_[length].repeats, [&](size_t i) { layout_.contexts.prefetch(context(i, length)); });
    }
    const size_t queries = count_ - skipped;
    const u32 longest = layout_.longest_context;
    for (size_t i = 0; i <= queries; ++i) {
      repeated_lengths_[i] = repeated_[i + skipped];
      matched_lengths_[i] = matched_[i + skipped];
      context_lengths_[i] = std::min(matched_[i + skipped], longest);
    }
    matching::for_each(ends_ >> skipped, [&](size_t i) { context_lengths_[i] = 0; });
    store_at(&repeated_lengths_[queries + 1], IntLanes{});
    store_at(&matched_lengths_[queries + 1], IntLanes{});
    store_at(&context_lengths_[queries], IntLanes{});
  }

  // Returns the length of each query's longest context that occurs in the text.
  CNLM_INLINE IntLanes context_lengths(size_t first) const { return lanes_at<IntLanes>(&context_lengths_[first]); }
  // Returns the id of each query's context of `depth` tokens, or kNoContext if that is absent. `depth` must be 1 or
  // more.
  CNLM_INLINE IntLanes contexts(u32 depth, size_t first) const { return grams(depth, first, context_lengths_).ids; }
  // Returns the counts of each query's word after its context of `depth` tokens, which may be 0.
  CNLM_INLINE DishLanes dishes(u32 depth, size_t first) const {
    const Grams longer = grams(depth + 1, first + 1, matched_lengths_);
    return {totals(longer.ids), longer.continuation_count};
  }
  // Returns the number of occurrences of the n-grams with these context ids.
  CNLM_INLINE IntLanes totals(const IntLanes& ids) const {
    const auto places = checked(layout_.contexts, ids);
    const ContextRecord* const records = layout_.contexts.unchecked_data();
    return gathered([&](size_t lane) { return records[places[lane]].total; });
  }

 private:
  // A length for the token before the first query and then for each query, with room for a vector past the last.
  using Lengths = std::array<u32, kWidth + kLanes>;
  // The context ids of eight n-grams, and their m.
  struct Grams {
    IntLanes ids;
    IntLanes continuation_count;
  };

  // Returns the n-grams of one length that end at eight tokens, with zeros where `length` is more than the token's
  // `longest`. `first` indexes a Lengths, so 0 is the token before the first query.
  CNLM_INLINE Grams grams(u32 length, size_t first, const Lengths& longest) const {
    const u64* const entries = Matcher::entries(length) + skipped_ + first;
    const auto low = lanes_at<IntLanes>(entries);
    const auto high = lanes_at<IntLanes>(entries + kLanes / 2);
    const auto repeated = lanes_at<IntLanes>(&repeated_lengths_[first]);
    const int shorter = static_cast<int>(length) - 1;
    const IntLanes is_repeat = repeated > shorter;
    const IntLanes occurs = lanes_at<IntLanes>(&longest[first]) > shorter;
    const IntLanes unique = ((repeated < shorter) & 1) + static_cast<int>(unique_context(length, false));
    const IntLanes links = CNLM_SHUFFLE(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
    const IntLanes values = CNLM_SHUFFLE(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
    const IntLanes ones = IntLanes{} + 1;
    return {(is_repeat ? links : unique) & occurs, (is_repeat ? values : ones) & occurs};
  }

  size_t skipped_ = 0;
  Lengths repeated_lengths_;
  Lengths matched_lengths_;
  Lengths context_lengths_;
};

// Looks up one pattern's contexts and dishes for all the queries. Call the four public methods in the order below, with
// other work between them to hide the prefetches. All progress is kept in `space`, so each call may be made on a new
// object.
class PatternCounts {
 public:
  // `count` is the number of queries, rounded up to a multiple of kLanes.
  PatternCounts(const PatternMap& map, const Window& window, size_t count, FastSkipgramSpace::OfPattern& space)
      : map_(map), window_(window), count_(count), space_(space) {}

  // Makes the key of each query's context, and prefetches the line where the key belongs.
  void prefetch_contexts() const {
    for (bool adds = false; const PatternKeys::Digit& digit : map_.keys.context)
      put_digit(digit, std::exchange(adds, true));
    prefetch_keys(map_.contexts);
  }

  // Sets `space.contexts` to the id of each query's context, and prefetches its record. A context that would reach back
  // past the tokens that the model can see is absent.
  void find_contexts() const {
    u32* const ids = space_.contexts.data();
    find(map_.contexts, space_.probes, count_, ids);
    const auto length = static_cast<int>(map_.keys.context.back().back);
    const IntLanes absent = IntLanes{} + static_cast<int>(map_.contexts.ids);
    for (size_t first = 0; first < count_; first += kLanes)
      store_at(ids + first, window_.known(first) < length ? absent : lanes_at<IntLanes>(ids + first));
    for (size_t i = 0; i < count_; ++i) map_.context_counts.prefetch(ids[i]);
  }

  // Extends each context's key to the key of the query's dish, and prefetches the line where that key belongs.
  void prefetch_dishes() const {
    put_digit(map_.keys.target, true);
    prefetch_keys(map_.dishes);
  }

  // Writes the counts of the queries' dishes, eight to each element of `dishes`. The caller must zero the counts where
  // the context is absent or the word is <s>, since such a key may still find a dish.
  void find_dishes(DishLanes* dishes) const {
    using Pairs = u64 __attribute__((vector_size(sizeof(IntLanes))));
    QueryColumn<u32> ids;
    find(map_.dishes, space_.probes, count_, ids.data());
    const DishCounts* const counts = map_.dish_counts.unchecked_data();
    for (size_t first = 0; first < count_; first += kLanes) {
      const auto places = checked(map_.dish_counts, lanes_at<IntLanes>(&ids[first]));
      const auto pair = [&](size_t lane) { return load<u64>(counts + places[lane]); };
      const auto low = reinterpret_cast<IntLanes>(Pairs{pair(0), pair(1), pair(4), pair(5)});
      const auto high = reinterpret_cast<IntLanes>(Pairs{pair(2), pair(3), pair(6), pair(7)});
      dishes[first / kLanes].count = CNLM_SHUFFLE(low, high, 0, 2, 8, 10, 4, 6, 12, 14);
      dishes[first / kLanes].continuation_count = CNLM_SHUFFLE(low, high, 1, 3, 9, 11, 5, 7, 13, 15);
    }
  }

 private:
  // Starts to look up the current keys in `map`.
  void prefetch_keys(const IdMap& map) const {
    if (map_.has_short_keys) {
      start_probes(map, space_.short_keys.data(), count_, space_.probes);
    } else {
      start_probes(map, space_.keys.data(), count_, space_.probes);
    }
  }

  // Works out one term of each query's key. Adds the term to the key if `adds`, and else starts the key with it.
  void put_digit(const PatternKeys::Digit& digit, bool adds) const {
    const u32* const symbols = window_.symbols(digit.view) - digit.back;
    if (map_.has_short_keys) {
      for (size_t first = 0; first < count_; first += kLanes) {
        const Slots term = lanes_at<Slots>(symbols + first) * static_cast<u32>(digit.factor >> 32);
        store_at(&space_.short_keys[first], adds ? term + lanes_at<Slots>(&space_.short_keys[first]) : term);
      }
      return;
    }
    u64* const keys = space_.keys.data();
    const u64 factor = digit.factor;
    for (size_t first = 0; first < count_; first += kLanes) {
#pragma GCC unroll 8
      for (size_t lane = 0; lane < kLanes; ++lane) {
        keys[first + lane] = (adds ? keys[first + lane] : 0) + symbols[first + lane] * factor;
        keep_as_loop();
      }
    }
  }

  const PatternMap& map_;
  const Window& window_;
  size_t count_;
  FastSkipgramSpace::OfPattern& space_;
};

}  // namespace fast_skipgram
