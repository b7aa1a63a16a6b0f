// Reads the counts of plain contexts and of patterns into lanes.

namespace fast_skipgram {

// `row_of(lane)` is a CountRow. The counts of the queried words are left at 0.
template <class RowOf>
CNLM_INLINE LevelLanes context_lanes(RowOf row_of) {
  static_assert(sizeof(CountRow) == sizeof(IntLanes));
  IntLanes rows[kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) rows[lane] = lanes_at<IntLanes>(&row_of(lane));
  transpose(rows);
  return {rows[0] != 0, rows[1], rows[2], rows[3], rows[4], rows[5], IntLanes{}, IntLanes{}};
}

template <class ValueOf>
CNLM_INLINE IntLanes gathered(ValueOf value_of) {
  const auto at = [&](size_t lane) { return static_cast<int>(value_of(lane)); };
  return IntLanes{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
}

template <size_t MostTokens>
class PlainCounts : public matching::Matcher<CountRow, MostTokens> {
  using Base = matching::Matcher<CountRow, MostTokens>;
  using Base::by_length_, Base::count_, Base::longest_, Base::matched_, Base::repeated_, Base::tables_;

 public:
  using Base::Base;

  // After `match`. The queries are the tokens after the first `skipped`.
  void prepare(size_t skipped) {
    skipped_ = skipped;
    for (u32 length = 1; length <= longest_; ++length) {
      matching::for_each(by_length_[length].repeats,
                         [&](size_t i) { tables_.contexts.prefetch(this->context(i, length)); });
    }
    for (size_t i = skipped; i <= count_; ++i) {
      repeated_lengths_[i - skipped] = repeated_[i];
      matched_lengths_[i - skipped] = matched_[i];
      context_lengths_[i - skipped] = this->context_length(i);
    }
    const size_t queries = count_ - skipped;
    store_at(&repeated_lengths_[queries + 1], IntLanes{});
    store_at(&matched_lengths_[queries + 1], IntLanes{});
    store_at(&context_lengths_[queries], IntLanes{});
  }

  IntLanes context_lengths(size_t first) const { return lanes_at<IntLanes>(&context_lengths_[first]); }
  u32 longest_context(size_t first) const {
    u32 longest = 0;
    for (size_t lane = 0; lane < kLanes; ++lane) longest = std::max(longest, context_lengths_[first + lane]);
    return longest;
  }
  IntLanes totals(u32 depth, size_t first) const { return totals_of(grams(depth, first, context_lengths_).ids); }

  // For depths from 1.
  LevelLanes levels(u32 depth, size_t first) const {
    const IntLanes ids = grams(depth, first, context_lengths_).ids;
    LevelLanes levels = context_lanes([&](size_t lane) -> const CountRow& { return row(ids[lane]); });
    count_words(depth, first, levels);
    return levels;
  }
  void count_words(u32 depth, size_t first, LevelLanes& levels) const {
    const Grams longer = grams(depth + 1, first + 1, matched_lengths_);
    levels.count = totals_of(longer.ids);
    levels.extensions = longer.extensions;
  }

 private:
  // For the token before the first query, and then for each.
  using Lengths = std::array<u32, MostTokens + 1 + kLanes>;
  struct Grams {
    IntLanes ids;
    IntLanes extensions;
  };

  const CountRow& row(int id) const { return tables_.contexts.element(static_cast<u32>(id)); }
  CNLM_INLINE IntLanes totals_of(const IntLanes& ids) const {
    return gathered([&](size_t lane) { return row(ids[lane]).total; });
  }

  // The n-grams of one length that end at eight tokens, where that is within their `longest`.
  CNLM_INLINE Grams grams(u32 length, size_t first, const Lengths& longest) const {
    const u64* const entries = this->entries(length) + skipped_ + first;
    const auto low = lanes_at<IntLanes>(entries);
    const auto high = lanes_at<IntLanes>(entries + kLanes / 2);
    const auto repeated = lanes_at<IntLanes>(&repeated_lengths_[first]);
    const int n = static_cast<int>(length);
    const IntLanes is_repeat = repeated >= n;
    const IntLanes occurs = lanes_at<IntLanes>(&longest[first]) >= n;
    const IntLanes unique = unique_context(length, (repeated < n - 1) & 1);
    return {(is_repeat ? CNLM_SHUFFLE(low, high, 1, 3, 5, 7, 9, 11, 13, 15) : unique) & occurs,
            (is_repeat ? CNLM_SHUFFLE(low, high, 0, 2, 4, 6, 8, 10, 12, 14) : IntLanes{} + 1) & occurs};
  }

  size_t skipped_ = 0;
  Lengths repeated_lengths_;
  Lengths matched_lengths_;
  Lengths context_lengths_;
};

// One pattern's look-ups for all the queries, in stages that each prefetch for the next.
class PatternCounts {
 public:
  PatternCounts(const PatternMap& map, const Window& window, size_t queries, FastSkipgramSpace::OfPattern& space)
      : map_(map), window_(window), queries_(queries), space_(space) {}

  void aim() const {
    const size_t padded = round_up(queries_, kLanes);
    u64* __restrict const keys = space_.context_keys.data();
    u64* __restrict const dish_keys = space_.dish_keys.data();
    for (bool is_first = true; const auto& [back, view, factor] : map_.keys.context) {
      const u32* __restrict const symbols = window_.symbols(view) - back;
      const u64 kept = std::exchange(is_first, false) ? 0 : ~u64{0};
      for (size_t i = 0; i < padded; ++i) keys[i] = (keys[i] & kept) + symbols[i] * factor;
    }
    const u32* __restrict const targets = window_.symbols(map_.keys.target.view);
    const u64 factor = map_.keys.target.factor;
    for (size_t i = 0; i < queries_; ++i) {
      map_.contexts.prefetch(keys[i]);
      dish_keys[i] = keys[i] + targets[i] * factor;
    }
  }

  void find_contexts() const { map_.contexts.is_wide() ? find_contexts<u64>() : find_contexts<u32>(); }

  // Its `as_parent` tells whether the context has an entry.
  LevelLanes levels(size_t first) const { return map_.dishes.is_wide() ? levels<u64>(first) : levels<u32>(first); }

 private:
  template <class Slot>
  void find_contexts() const {
    const u32 absent = static_cast<u32>(map_.context_counts.size() - 1);
    const size_t length = map_.keys.context.empty() ? 0 : map_.keys.context.back().back;
    for (size_t i = 0; i < queries_; ++i) {
      const u32 id = std::max(map_.contexts.find<Slot>(space_.context_keys[i]),
                              absent & -u32{window_.known_at(i) < length});
      prefetch_line(space_.contexts[i] = &map_.context_counts.element(id));
      map_.dishes.prefetch(space_.dish_keys[i]);
    }
    for (size_t i = queries_; i % kLanes != 0; ++i) {
      space_.contexts[i] = &map_.context_counts.element(absent);
      space_.dish_keys[i] = space_.dish_keys[0];
    }
  }

  template <class Slot>
  CNLM_INLINE LevelLanes levels(size_t first) const {
    using Pairs = u64 __attribute__((vector_size(sizeof(IntLanes))));
    const auto pair = [&](size_t lane) {
      return load<u64>(&map_.dish_counts.element(map_.dishes.find<Slot>(space_.dish_keys[first + lane])));
    };
    const auto low = reinterpret_cast<IntLanes>(Pairs{pair(0), pair(1), pair(2), pair(3)});
    const auto high = reinterpret_cast<IntLanes>(Pairs{pair(4), pair(5), pair(6), pair(7)});
    LevelLanes levels = context_lanes([&](size_t lane) -> const CountRow& { return *space_.contexts[first + lane]; });
    // <s> shares a class with </s>, but is never predicted.
    const IntLanes seen = (levels.total > 0) & (lanes_at<IntLanes>(window_.symbols(View::kWord) + first) != kBegin);
    levels.count = CNLM_SHUFFLE(low, high, 0, 2, 4, 6, 8, 10, 12, 14) & seen;
    levels.extensions = CNLM_SHUFFLE(low, high, 1, 3, 5, 7, 9, 11, 13, 15) & seen;
    return levels;
  }

  const PatternMap& map_;
  const Window& window_;
  size_t queries_;
  FastSkipgramSpace::OfPattern& space_;
};

}  // namespace fast_skipgram
