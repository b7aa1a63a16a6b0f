// Lists the words that follow each suffix of a history, shortest first.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// A word, and the n-gram that it ends.
struct Follower {
  static constexpr u64 kUnknownRow = (1 << 28) - 1;

  u64 word : 28;
  u64 first_row : 36;
  u64 count : 36;
  // Of the rows that it follows, where they are known. For most bigrams they are all of them.
  u64 first_before : 28 = 0;
  u64 extensions : 36 = 0;
  u64 last_before : 28 = kUnknownRow;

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

// The index can tell whether a word follows a context, but cannot list those that do. So each context tries the
// followers of the one before it, and those of single words are listed in memory once that has come to pay.
class FollowerLists {
 public:
  explicit FollowerLists(const Index& index) : index_(index) {}

  const Index& index() const { return index_; }
  // Every word that is ever predicted.
  std::span<const Follower> of_root() const;
  // Of a context of one word, if they are listed.
  std::optional<std::span<const Follower>> of_word(const Level& context, const Runner& runner) const;

 private:
  void list_bigrams(const Runner& runner) const;

  const Index& index_;
  mutable std::mutex mutex_;
  mutable std::vector<Follower> root_;
  mutable u64 words_tried_ = 0;
  mutable Buffer<Follower> bigrams_;
  // For each word, where its rows end, and where its followers do.
  mutable std::vector<u32> row_ends_;
  mutable std::vector<u32> bigram_ends_;
};

class FollowerWalk {
 public:
  // All must outlive it.
  FollowerWalk(const FollowerLists& lists, std::span<const Level> contexts, const Runner& runner)
      : lists_(lists), contexts_(contexts), runner_(runner) {}

  size_t deepest() const { return contexts_.size(); }
  Level context(size_t depth) const { return depth == 0 ? root_level(lists_.index()) : contexts_[depth - 1]; }
  // In order of id. Depths must not fall from one call to the next.
  std::span<const Follower> at(size_t depth);

 private:
  struct Place {
    u64 slot;  // These two as in NodeQueries.
    u64 descent;
  };

  Place place_of(size_t i) const;
  void descend();

  const FollowerLists& lists_;
  std::span<const Level> contexts_;
  const Runner& runner_;

  size_t depth_ = 0;
  std::span<const Follower> followers_ = lists_.of_root();
  // Empty while the followers are those of a list.
  std::vector<Follower> found_;
  std::vector<Place> places_;
  RankQueries ranks_;
  NodeQueries nodes_;
};

}  // namespace cnlm
