// Lists the words that follow each suffix of a history, shortest suffix first, for computing a whole distribution.
//
// The index can tell whether a word follows a context, but cannot list the words that do. So each context tries the
// followers of the next shorter context.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// A word w that follows a context u, with what the index knows of the n-gram uw. Rows and counts have 36 bits, and the
// other fields take the 28 that are left of each u64.
struct Follower {
  static constexpr u64 kUnknownRow = (1 << 28) - 1;  // The value of `last_before` when it is not known.

  u64 word : 28;
  u64 first_row : 36;  // The first row of uw.
  u64 count : 36;      // The count c of uw.
  // `first_before` and `last_before` are the first and last rows of u whose successor is w. Only the bigrams of
  // FollowerLists have them. Most bigrams occur once or twice, and so have no other such row.
  u64 first_before : 28 = 0;
  u64 continuation_count : 36 = 0;  // The continuation count m of uw.
  u64 last_before : 28 = kUnknownRow;

  // Returns false if `first_before` and `last_before` prove that the word never follows `context`, which is u extended
  // by older tokens. True means that the index must be asked.
  bool may_follow(const Level& context) const {
    const u64 first = first_before;
    const u64 last = last_before;
    const auto is_within = [&](u64 row) { return row - context.first_row < context.total; };
    const bool surrounds = (first < context.first_row) & (context.first_row <= last);
    const bool has_first = is_within(first);
    const bool has_last = is_within(last);
    return (last == kUnknownRow) | has_first | has_last | (surrounds & (count > 2));
  }
};

// Caches the followers of the empty context and of every one-word context, from which each FollowerWalk starts. The
// lists are made on demand, and last as long as this object. Several threads may use it at once.
class FollowerLists {
 public:
  // Starts with no lists. The index must outlive this object.
  explicit FollowerLists(const Index& index) : index_(index) {}

  const Index& index() const { return index_; }
  // Returns the followers of the empty context, in order of id: every word that occurs in the text, except <s>.
  std::span<const Follower> of_root() const;
  // Returns the followers of `context`, a context of one word, in order of id, or nothing if the bigrams are not
  // listed. They are all listed at once, on the runner's threads, when there have been enough calls to repay the work.
  // The bigrams of a very large index are never listed.
  std::optional<std::span<const Follower>> of_word(const Level& context, const Runner& runner) const;

 private:
  // Fills `bigrams_`, `row_ends_` and `bigram_ends_` from one pass over the index. The caller holds the lock.
  void list_bigrams(const Runner& runner) const;

  const Index& index_;
  mutable std::mutex mutex_;
  mutable std::vector<Follower> root_;
  // The work that the calls to `of_word` would have caused without a list: the vocabulary's size for each call.
  mutable u64 words_tried_ = 0;
  mutable Buffer<Follower> bigrams_;  // Sorted by first word, and then by second word.
  // For each word, the end of its rows, and the end of its followers in `bigrams_`. Empty until the bigrams are listed.
  mutable std::vector<u32> row_ends_;
  mutable std::vector<u32> bigram_ends_;
};

// Gives the followers of each suffix of one history in turn. A suffix's depth is its length, and depth 0 is the empty
// context.
class FollowerWalk {
 public:
  // Starts at depth 0. `contexts` are the history's Suffixes, from length 1. All three arguments must outlive the walk.
  FollowerWalk(const FollowerLists& lists, std::span<const Level> contexts, const Runner& runner)
      : lists_(lists), contexts_(contexts), runner_(runner) {}

  // Returns the length of the longest suffix.
  size_t deepest() const { return contexts_.size(); }
  // Returns the level of the suffix of `depth` tokens. `depth` must be at most `deepest()`.
  Level context(size_t depth) const { return depth == 0 ? root_level(lists_.index()) : contexts_[depth - 1]; }
  // Returns the followers of the suffix of `depth` tokens in order of id, or none if `depth` is past `deepest()`.
  // `depth` must not decrease from one call to the next. The span lasts until a call with a greater depth.
  std::span<const Follower> at(size_t depth);

 private:
  // Where a follower's n-gram lies in the tree. The fields are as in TreePlace.
  struct Place {
    u64 slot;
    u64 descent;
  };

  // Returns the place in the tree of the n-gram of `followers_[i]`.
  Place place_of(size_t i) const;
  // Moves one depth down, keeping those of `followers_` that also follow the next longer suffix.
  void descend();

  const FollowerLists& lists_;
  std::span<const Level> contexts_;
  const Runner& runner_;

  size_t depth_ = 0;
  std::span<const Follower> followers_ = lists_.of_root();  // The followers at `depth_`.
  // The followers that `descend` last found, and their places. Both are empty while `followers_` points into `lists_`.
  std::vector<Follower> found_;
  std::vector<Place> places_;
  RankQueries ranks_;
  NodeQueries nodes_;
};

}  // namespace cnlm
