// Gives skipgram's fast kernels the words around the queries, with their classes, and the counts of each sentence's
// earlier words.
//
// predicting.inl includes this file in a processor's namespace, after borrowing.inl. It needs model.hpp.

namespace fast_skipgram {

// Returns how many of the tokens before `end` the model can see: those of the same sentence, with its <s>, up to
// `reach`, which is the method's history length. Only `history` tokens are readable before `end`.
inline u32 known_before(const Word* end, size_t history, u32 reach) {
  u32 known = 0;
  while (known < std::min<size_t>(history, reach) && *(end - known - 1) != kEnd) {
    if (*(end - ++known) == kBegin) break;
  }
  return known;
}

// Returns what to add to a packed restaurant when a word joins it that it already holds `times_before` times. From
// the lowest byte, a packed restaurant holds its customers, and its numbers of words seen once, twice and more.
inline u32 joining(u32 times_before) {
  constexpr u32 kOnce = 1U << 8;
  constexpr u32 kTwice = 1U << 16;
  constexpr u32 kMore = 1U << 24;
  static constexpr std::array<u32, 4> kChanges{1 + kOnce, 1 - kOnce + kTwice, 1 - kTwice + kMore, 1};
  return kChanges[std::min(times_before, 3U)];
}

// Returns the counts in packed restaurants, which hold the query's word `own` times. Each occurrence is a customer, so
// m is the count, and each word has one table.
CNLM_INLINE LevelLanes levels_of_packed(const IntLanes& packed, const IntLanes& own) {
  const IntLanes total = packed & 0xFF;
  return {IntLanes{}, total, total, packed >> 8 & 0xFF, packed >> 16 & 0xFF, packed >> 24 & 0xFF, own, own};
}

// Holds up to kMostQueries queries and the words before them, in every View. It also holds the sentence's restaurants:
// one for each class and broad class, whose customers are the sentence's recent words of that class. Call `read` first,
// and `count_sentence` before `sentence_levels`.
class Window {
 public:
  explicit Window(const FastSkipgram& model)
      : classes_(model.method.counts().classes()),
        described_(model.classes),
        reach_(model.reach),
        span_(model.method.counts().lattice().window) {}

  // Loads the `queries` tokens at `words`, and the earlier tokens that the model can see. `history` tokens must be
  // readable before `words`.
  void read(const Word* words, size_t history, size_t queries) {
    queries_ = queries;
    u32 known = known_before(words, history, reach_);
    u32 plain = std::min(known - u32{known > 0 && *(words - known) == kBegin}, span_);
    for (auto& column : symbols_) store_at(&column[kOrigin - kLanes], IntLanes{});
    const size_t padded = round_up(queries, kLanes);
    set_symbols(words - known, kOrigin - known, known + queries);
    for (auto& column : symbols_) store_at(&column[kOrigin + queries], IntLanes{});
    // Fills `known_` and `plain_` a run at a time. Both rise by one with each token, until a <s> or </s> resets them.
    for (size_t first = 0; first < padded;) {
      size_t last = first;
      while (last + 1 < queries && words[last] - kBegin > kEnd - kBegin) ++last;
      if (last + 1 >= queries) last = padded - 1;
      for (size_t i = first; i <= last; i += kLanes) {
        const IntLanes steps = IntLanes{0, 1, 2, 3, 4, 5, 6, 7} + static_cast<int>(i - first);
        store_at(&known_[i], at_most(steps + static_cast<int>(known), reach_));
        store_at(&plain_[i], at_most(steps + static_cast<int>(plain), span_));
      }
      known = u32{last < queries && words[last] == kBegin};
      plain = 0;
      first = last + 1;
    }
  }

  // Returns each query's symbol in a view: its broad class, class or word id. Negative indexes give the earlier tokens,
  // and are readable at least down to -kLanes, with zeros where the model sees no token.
  const u32* symbols(size_t view) const { return &symbols_[view - 1][kOrigin]; }
  const u32* symbols(View view) const { return symbols(static_cast<size_t>(view)); }
  // Returns `known_before` for each of the eight queries from `first`.
  IntLanes known(size_t first) const { return lanes_at<IntLanes>(&known_[first]); }

  // Works out each query's sentence restaurants, as they stand just before the query, by sliding over the last `span_`
  // words. `space` holds the running restaurant of each class and broad class.
  void count_sentence(ReusableArray<u32>& space) {
    count_own_words();
    if (span_ == 0) {
      restaurants_ = {};
      return;
    }
    const size_t fine_classes = classes_.size(View::kClass);
    const size_t size = fine_classes + classes_.size(View::kBroadClass);
    u32* const fine = space.with_room(size + 1);
    u32* const broad = fine + fine_classes;
    const u32* const words = symbols(View::kWord);
    const auto change = [&](std::ptrdiff_t i, u32 by) {
      fine[symbols(View::kClass)[i]] += by;
      broad[symbols(View::kBroadClass)[i]] += by;
    };
    std::fill_n(fine, size + 1, 0);
    const u32* const oldest = words - plain_[0];
    for (const u32* word = oldest; word < words; ++word) change(word - words, joining(count(oldest, word, *word)));
    for (size_t i = 0; i < queries_; ++i) {
      if (plain_[i] == 0 && i > 0) std::fill_n(fine, size + 1, 0);
      restaurants_[0][i] = broad[symbols(View::kBroadClass)[i]];
      restaurants_[1][i] = fine[symbols(View::kClass)[i]];
      change(static_cast<std::ptrdiff_t>(i), joining(own_counts_[i]));
      if (plain_[i] == span_) {
        const u32* const leaving = words + i - span_;
        change(leaving - words, -joining(count(leaving + 1, words + i + 1, *leaving)));
      }
    }
    for (auto& column : restaurants_) store_at(&column[queries_], IntLanes{});
  }

  // Returns the counts of the eight queries from `first` in the sentence's restaurant for their class or broad class,
  // as `view` says.
  CNLM_INLINE LevelLanes sentence_levels(View view, size_t first) const {
    const auto packed = lanes_at<IntLanes>(&restaurants_[view == View::kClass ? 1 : 0][first]);
    return levels_of_packed(packed, lanes_at<IntLanes>(&own_counts_[first]));
  }

 private:
  // The index of the first query in `symbols_`, which leaves room for the longest history.
  static constexpr size_t kOrigin = kMaxOrder + 1;

  // Returns how often `word` occurs in [begin, end).
  static u32 count(const u32* begin, const u32* end, u32 word) {
    u32 times = 0;
    for (; begin < end; ++begin) times += u32{*begin == word};
    return times;
  }

  CNLM_INLINE static IntLanes at_most(const IntLanes& values, u32 limit) {
    const IntLanes limits = IntLanes{} + static_cast<int>(limit);
    return values < limits ? values : limits;
  }

  // Stores the broad class, class and id of `count` words in `symbols_`, from index `place`.
  void set_symbols(const Word* words, size_t place, size_t count) {
    const auto described = described_;
    const bool has_classes = classes_.size(View::kClass) > 0;
    for (size_t i = 0; i < count; ++i) {
      const u32 fine = has_classes ? classes_.class_of(words[i]) : 0;
      require_intact(fine < described.size(), "a class is out of range");
      symbols_[0][place + i] = described[fine].broad;
      symbols_[1][place + i] = fine;
      symbols_[2][place + i] = words[i];
    }
  }

  // Sets `own_counts_`, by comparing eight queries at a time with the words before them.
  void count_own_words() {
    for (size_t first = 0; first < queries_; first += kLanes) {
      const u32* const words = symbols(View::kWord) + first;
      const auto targets = lanes_at<IntLanes>(words);
      auto left = lanes_at<IntLanes>(&plain_[first]);
      IntLanes counts{};
      // None of the eight queries has more than `most` earlier words to compare with.
      const u32 most = std::min<u32>(plain_[first] + kLanes - 1, span_);
      for (u32 back = 1; back <= most; ++back, left -= 1)
        counts -= (lanes_at<IntLanes>(words - back) == targets) & (left > 0);
      store_at(&own_counts_[first], counts);
    }
  }

  const WordClasses& classes_;
  std::span<const FastSkipgram::Class> described_;
  u32 reach_;  // The most earlier tokens that any part of the model reads.
  u32 span_;   // The most earlier words that the sentence's restaurants hold.
  size_t queries_ = 0;

  // A value for each query, with room for a vector past the last. The arrays below are not initialised, since a
  // sentence uses few of their elements.
  using Column = std::array<u32, kMostQueries + kLanes>;
  std::array<std::array<u32, kOrigin + Column().size()>, 3> symbols_;  // Broad classes, classes and word ids.
  Column known_;                       // How many earlier tokens the model can see, with <s>.
  Column plain_;                       // How many earlier words the sentence's restaurants hold, which excludes <s>.
  Column own_counts_;                  // How many of those words are the query's own word.
  std::array<Column, 2> restaurants_;  // The packed restaurants of the query's broad class and of its class.
};

}  // namespace fast_skipgram
