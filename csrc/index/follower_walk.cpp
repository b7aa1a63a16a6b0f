#include "index/follower_walk.hpp"

#include <algorithm>
#include <numeric>

#include "index/edge_rule.hpp"

namespace cnlm {
namespace {

// The number of followers in each batch of rank or node queries.
constexpr size_t kFollowersAtOnce = 128;
// The bigrams are listed once the index has at most this many rows for each word that has been tried without the list.
// A model of prose has fewer rows than this for each word of its vocabulary, so it is listed at the first call.
constexpr u64 kRowsForAWordTried = 512;
// The bigrams of an index with more rows are never listed. The list would take gigabytes, and rows would not fit
// Follower::last_before.
constexpr u64 kMostRowsListed = Follower::kUnknownRow;

// Returns the place in the tree of the unigram `word`.
portable::TreePlace place_of_word(const Index& index, Word word) {
  const auto [begin, end] = index.rows_of(word);
  return {begin, end - begin, slot_of(begin, end, 0), 0};
}

// Sets `continuation_count` (m) in each of `followers`, whose n-grams all have `length` tokens. `place_of(i)` gives the
// slot and descent of follower i, and `nodes` is working space. At the index's order, m is the count.
template <class PlaceOf>
void set_continuation_counts(const Index& index, size_t length, std::span<Follower> followers, NodeQueries& nodes,
                             PlaceOf place_of) {
  nodes.with_room(kFollowersAtOnce);
  for (size_t first = 0; first < followers.size(); first += kFollowersAtOnce) {
    const auto some = followers.subspan(first, std::min(kFollowersAtOnce, followers.size() - first));
    if (length < index.order()) {
      for (size_t i = 0; i < some.size(); ++i) {
        const auto place = place_of(first + i);
        nodes.set(i, place.slot & kMaxRows, some[i].count, place.descent);
      }
      index.nodes().answer(nodes, some.size());
    }
    for (size_t i = 0; i < some.size(); ++i)
      some[i].continuation_count = length < index.order() ? nodes.degree(i) : u64{some[i].count};
  }
}

}  // namespace

std::span<const Follower> FollowerLists::of_root() const {
  const std::scoped_lock lock(mutex_);
  if (!root_.empty()) return root_;
  std::vector<Follower> root;
  for (Word word = 0; word < index_.vocabulary().size(); ++word) {
    if (const Index::Range rows = index_.rows_of(word); rows.size() > 0 && word != kBegin)
      root.push_back({word, rows.begin, rows.size()});
  }
  NodeQueries nodes;
  set_continuation_counts(index_, 1, root, nodes, [&](size_t i) { return place_of_word(index_, root[i].word); });
  return root_ = std::move(root);
}

std::optional<std::span<const Follower>> FollowerLists::of_word(const Level& context, const Runner& runner) const {
  const std::scoped_lock lock(mutex_);
  words_tried_ += index_.vocabulary().size();
  // The runner goes without its progress callback, which could wait for a thread that is waiting for the lock.
  if (row_ends_.empty() && index_.rows() <= std::min(kMostRowsListed, words_tried_ * kRowsForAWordTried))
    list_bigrams({runner.threads, {}});
  const auto word = static_cast<size_t>(std::ranges::upper_bound(row_ends_, context.first_row) - row_ends_.begin());
  if (word == row_ends_.size()) return std::nullopt;
  return std::span(bigrams_.data() + (word == 0 ? 0 : bigram_ends_[word - 1]), bigrams_.data() + bigram_ends_[word]);
}

// Finds the bigrams in order of their second word, since keys are sorted by successor and then by row. A counting sort
// then groups them by first word.
void FollowerLists::list_bigrams(const Runner& runner) const {
  const u64 rows = index_.rows();
  const Word words = index_.vocabulary().size();
  std::vector<u32> row_ends(words);
  for (Word word = 0; word < words; ++word) row_ends[word] = static_cast<u32>(index_.rows_of(word).end);
  Buffer<Follower> bigrams;
  Buffer<Word> first_words;
  std::vector<u32> starts(words + 1);
  // To find quickly the word that a row ends in, keep that word for the first row of every stretch of 64 rows.
  constexpr unsigned kStretchBits = 6;
  std::vector<Word> stretch_words((rows >> kStretchBits) + 1);
  for (Word word = 0, stretch = 0; stretch < stretch_words.size(); stretch_words[stretch++] = word) {
    while (word + 1 < words && row_ends[word] <= stretch << kStretchBits) ++word;
  }
  Word second = 0;
  u64 next_key = 0;  // Keys from this one on belong to later bigrams.
  index_.successors().for_each([&](size_t row, u64 key) {
    if (key >= next_key) {
      while (second < words && key >= index_.key(second + 1, 0)) ++second;
      const u64 row_before = key - index_.key(second, 0);
      require_intact(second < words && row_before < std::min<u64>(rows, row_ends.back()), "a word id is out of range");
      Word first = stretch_words[row_before >> kStretchBits];
      while (row_ends[first] <= row_before) ++first;
      next_key = index_.key(second, row_ends[first]);
      bigrams.push_back({second, row, 0, row_before});
      first_words.push_back(first);
      ++starts[first + 1];
    }
    Follower& bigram = bigrams[bigrams.size() - 1];
    ++bigram.count;
    bigram.last_before = key - index_.key(second, 0);
  });
  constexpr size_t kBigramsPerTask = 1 << 14;
  runner.for_slices(bigrams.size(), kBigramsPerTask, [&](size_t begin, size_t end) {
    NodeQueries nodes;
    set_continuation_counts(index_, 2, std::span(bigrams).subspan(begin, end - begin), nodes, [&](size_t i) {
      const Follower& bigram = bigrams[begin + i];
      return place_of_word(index_, bigram.word).longer(bigram.first_row, bigram.count);
    });
  });

  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  bigrams_ = Buffer<Follower>(bigrams.size());
  for (size_t i = 0; i < bigrams.size(); ++i) bigrams_[starts[first_words[i]]++] = bigrams[i];
  bigram_ends_ = std::move(starts);
  row_ends_ = std::move(row_ends);
}

std::span<const Follower> FollowerWalk::at(size_t depth) {
  if (depth > deepest()) return {};
  if (depth_ == 0 && depth > 0) {
    if (const auto listed = lists_.of_word(contexts_[0], runner_)) {
      followers_ = *listed;
      depth_ = 1;
    }
  }
  while (depth_ < depth) descend();
  return followers_;
}

FollowerWalk::Place FollowerWalk::place_of(size_t i) const {
  if (!places_.empty()) return places_[i];
  portable::TreePlace place = place_of_word(lists_.index(), followers_[i].word);
  if (depth_ == 1) place = place.longer(followers_[i].first_row, followers_[i].count);
  return {place.slot, place.descent};
}

// Tries the current followers in batches, and stops once the counts found add up to the context's total. Common words
// have low ids and come first, so a rare context's occurrences are soon all accounted for.
void FollowerWalk::descend() {
  const Index& index = lists_.index();
  const Level& context = contexts_[depth_];
  std::vector<Follower> found;
  std::vector<Place> places;
  u64 occurrences = 0;
  const auto add = [&](size_t i, u64 begin, u64 end) {
    const Follower& shorter = followers_[i];
    const Place above = place_of(i);
    const auto place =
        portable::TreePlace{shorter.first_row, shorter.count, above.slot, above.descent}.longer(begin, end - begin);
    found.push_back({shorter.word, begin, end - begin});
    places.push_back({place.slot, place.descent});
    occurrences += end - begin;
  };
  const auto ask = [&](size_t query, size_t i, u64 row) {
    const Follower& shorter = followers_[i];
    ranks_.set(query, index.key(shorter.word, row), shorter.first_row, u64{shorter.first_row} + shorter.count);
  };

  ranks_.with_room(kFollowersAtOnce);
  // For each candidate, its index in `followers_`, and the end of its rows after the longer context.
  std::array<std::pair<size_t, u64>, kFollowersAtOnce> ends;
  for (size_t next = 0; next < followers_.size() && occurrences < context.total;) {
    size_t count = 0;
    for (; count < kFollowersAtOnce && next < followers_.size(); ++next) {
      ends[count].first = next;
      count += followers_[next].may_follow(context) ? 1 : 0;
    }
    // Find the end of each candidate's rows first. The remainder of that search shows whether the word follows the
    // context at all, so only the words that do need a second search, for their first row.
    for (size_t i = 0; i < count; ++i) ask(i, ends[i].first, context.first_row + context.total);
    index.successors().answer(ranks_, count);
    size_t present = 0;
    for (size_t i = 0; i < count; ++i) {
      ends[present] = {ends[i].first, ranks_.rank(i)};
      present += unsigned{ranks_.rank(i) > followers_[ends[i].first].first_row} &
                 unsigned{ranks_.remainder(i) <= context.total};
    }
    for (size_t i = 0; i < present; ++i) ask(i, ends[i].first, context.first_row);
    index.successors().answer(ranks_, present);
    for (size_t i = 0; i < present; ++i) {
      if (ranks_.rank(i) < ends[i].second) add(ends[i].first, ranks_.rank(i), ends[i].second);
    }
  }
  ++depth_;
  set_continuation_counts(index, depth_ + 1, found, nodes_, [&](size_t i) { return places[i]; });
  followers_ = found_ = std::move(found);
  places_ = std::move(places);
}

}  // namespace cnlm
