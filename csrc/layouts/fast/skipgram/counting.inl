// Finds the rows of plain contexts and of patterns, and the counts of the queried words in them.

namespace fast_skipgram {

struct DishLanes {
  IntLanes count;
  IntLanes extensions;
};

template <size_t MostTokens>
class PlainCounts : public matching::Matcher<ContextRecord, MostTokens> {
  using Base = matching::Matcher<ContextRecord, MostTokens>;
  using Base::by_length_, Base::count_, Base::ends_, Base::longest_, Base::matched_, Base::repeated_, Base::tables_;

 public:
  using Base::Base;

  // After `match`. The queries are the tokens after the first `skipped`.
  void prepare(size_t skipped) {
    skipped_ = skipped;
    for (u32 length = 1; length <= longest_; ++length) {
      matching::for_each(by_length_[length].repeats,
                         [&](size_t i) { tables_.contexts.prefetch(this->context(i, length)); });
    }
    const size_t queries = count_ - skipped;
    const u32 longest = tables_.longest_context;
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

  CNLM_INLINE IntLanes context_lengths(size_t first) const { return lanes_at<IntLanes>(&context_lengths_[first]); }
  // For depths from 1.
  CNLM_INLINE IntLanes contexts(u32 depth, size_t first) const { return grams(depth, first, context_lengths_).ids; }
  CNLM_INLINE DishLanes dishes(u32 depth, size_t first) const {
    const Grams longer = grams(depth + 1, first + 1, matched_lengths_);
    return {totals(longer.ids), longer.extensions};
  }
  CNLM_INLINE IntLanes totals(const IntLanes& ids) const {
    const auto places = checked(tables_.contexts, ids);
    const ContextRecord* const rows = tables_.contexts.unchecked_data();
    return gathered([&](size_t lane) { return rows[places[lane]].total; });
  }

 private:
  // For the token before the first query, and then for each.
  using Lengths = std::array<u32, MostTokens + 1 + kLanes>;
  struct Grams {
    IntLanes ids;
    IntLanes extensions;
  };

  // The n-grams of one length that end at eight tokens, where that is within their `longest`.
  CNLM_INLINE Grams grams(u32 length, size_t first, const Lengths& longest) const {
    const u64* const entries = this->entries(length) + skipped_ + first;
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

// One pattern's look-ups for all the queries, in stages that each prefetch for the next.
class PatternCounts {
 public:
  // `count` is a multiple of kLanes.
  PatternCounts(const PatternMap& map, const Window& window, size_t count, FastSkipgramSpace::OfPattern& space)
      : map_(map), window_(window), count_(count), space_(space) {}

  void prefetch_contexts() const {
    for (bool adds = false; const PatternKeys::Digit& digit : map_.keys.context)
      put_digit(digit, std::exchange(adds, true));
    prefetch_keys(map_.contexts);
  }

  void find_contexts() const {
    u32* const ids = space_.contexts.data();
    find(map_.contexts, space_.probes, count_, ids);
    const auto length = static_cast<int>(map_.keys.context.back().back);
    const IntLanes absent = IntLanes{} + static_cast<int>(map_.contexts.ids);
    for (size_t first = 0; first < count_; first += kLanes)
      store_at(ids + first, window_.known(first) < length ? absent : lanes_at<IntLanes>(ids + first));
    for (size_t i = 0; i < count_; ++i) map_.context_counts.prefetch(ids[i]);
  }

  void prefetch_dishes() const {
    put_digit(map_.keys.target, true);
    prefetch_keys(map_.dishes);
  }

  // Some of those that it finds may be of contexts that are out of reach, or of <s>.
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
      dishes[first / kLanes].extensions = CNLM_SHUFFLE(low, high, 1, 3, 9, 11, 5, 7, 13, 15);
    }
  }

 private:
  void prefetch_keys(const IdMap& map) const {
    if (map_.has_short_keys) {
      start_probes(map, space_.short_keys.data(), count_, space_.probes);
    } else {
      start_probes(map, space_.keys.data(), count_, space_.probes);
    }
  }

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
