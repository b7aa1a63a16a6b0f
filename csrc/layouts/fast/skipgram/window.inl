// The queries' words and those before them, in every view, and how often each has come up in its sentence.

namespace fast_skipgram {

class Window {
 public:
  explicit Window(const LatticeCounts& counts)
      : classes_(counts.classes()), reach_(static_cast<u32>(counts.history_length())), span_(counts.lattice().window) {}

  // How many of the words before `end` are within reach, with their <s>.
  u32 known_before(const Word* end, size_t history) const {
    u32 known = 0;
    while (known < std::min<size_t>(history, reach_) && *(end - known - 1) != kEnd) {
      if (*(end - ++known) == kBegin) break;
    }
    return known;
  }

  // `history` words can be read before `words`.
  void read(const Word* words, size_t history, size_t queries) {
    queries_ = queries;
    u32 known = known_before(words, history);
    u32 plain = std::min(known - u32{known > 0 && *(words - known) == kBegin}, span_);
    for (auto& column : symbols_) store_at(&column[kOrigin - kLanes], IntLanes{});
    for (u32 back = 1; back <= known; ++back) set_symbols(kOrigin - back, *(words - back));
    for (size_t i = 0; i < round_up(queries, kLanes); ++i) {
      const Word word = i < queries ? words[i] : kEnd;
      set_symbols(kOrigin + i, word);
      known_[i] = known;
      plain_[i] = plain;
      const u32 goes_on = -u32{word - kBegin > kEnd - kBegin};
      known = std::min(((known + 1) & goes_on) | u32{word == kBegin}, reach_);
      plain = std::min((plain + 1) & goes_on, span_);
    }
  }

  // It can be read up to kLanes before the first query.
  const u32* symbols(size_t view) const { return &symbols_[view - 1][kOrigin]; }
  const u32* symbols(View view) const { return symbols(static_cast<size_t>(view)); }
  IntLanes known(size_t first) const { return lanes_at<IntLanes>(&known_[first]); }
  u32 known_at(size_t query) const { return known_[query]; }

  // Slides over the sentence, with a restaurant for each class and broad class.
  void count_sentence(Scratch<u32>& scratch) {
    if (span_ == 0) return;
    count_own_words();
    const size_t fine_classes = classes_.size(View::kClass);
    const size_t size = fine_classes + classes_.size(View::kBroadClass);
    u32* const fine = scratch.with_room(size + 1);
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

  // Each occurrence is a customer, and each word has one table.
  LevelLanes sentence_levels(View view, size_t first) const {
    if (span_ == 0) return LevelLanes();
    const auto packed = lanes_at<IntLanes>(&restaurants_[view == View::kClass ? 1 : 0][first]);
    const auto own = lanes_at<IntLanes>(&own_counts_[first]);
    const IntLanes total = packed & 0xFF;
    return {IntLanes{}, total, total, packed >> 8 & 0xFF, packed >> 16 & 0xFF, packed >> 24 & 0xFF, own, own};
  }

 private:
  static constexpr size_t kOrigin = kMaxOrder + 1;

  // A restaurant is a byte each for its total and its words seen once, twice and more.
  static u32 joining(u32 times_before) {
    static constexpr std::array<u32, 4> kChanges{1 + 0x100, 1 - 0x100 + 0x10000, 1 - 0x10000 + 0x1000000, 1};
    return kChanges[std::min(times_before, 3U)];
  }
  static u32 count(const u32* begin, const u32* end, u32 word) {
    u32 times = 0;
    for (; begin < end; ++begin) times += u32{*begin == word};
    return times;
  }

  void set_symbols(size_t place, Word word) {
    const WordClasses::Symbols all = classes_[word];
    require_intact(all[1] < std::max(classes_.size(View::kBroadClass), 1U), "a class is out of range");
    require_intact(all[2] < std::max(classes_.size(View::kClass), 1U), "a class is out of range");
    for (size_t view = 1; view < all.size(); ++view) symbols_[view - 1][place] = all[view];
  }

  void count_own_words() {
    for (size_t first = 0; first < queries_; first += kLanes) {
      const u32* const words = symbols(View::kWord) + first;
      const auto targets = lanes_at<IntLanes>(words);
      auto left = lanes_at<IntLanes>(&plain_[first]);
      IntLanes counts{};
      // No lane has more words before it than this.
      const u32 most = std::min<u32>(plain_[first] + kLanes - 1, span_);
      for (u32 back = 1; back <= most; ++back, left -= 1)
        counts -= (lanes_at<IntLanes>(words - back) == targets) & (left > 0);
      store_at(&own_counts_[first], counts);
    }
  }

  const WordClasses& classes_;
  u32 reach_;
  u32 span_;
  size_t queries_ = 0;
  // Left unset, since a sentence uses few of them.
  std::array<std::array<u32, kOrigin + kMostQueries>, 3> symbols_;
  QueryColumn<u32> known_;
  QueryColumn<u32> plain_;  // How many words, short of <s>, the sentence's restaurants hold.
  QueryColumn<u32> own_counts_;
  std::array<std::array<u32, kMostQueries + kLanes>, 2> restaurants_;
};

}  // namespace fast_skipgram
