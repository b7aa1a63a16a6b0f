// Declares the index: the compressed suffix tree of the training text's contexts. "The index" in docs/architecture.md
// works through an example.
#pragma once

#include <array>
#include <span>

#include "index/nodes.hpp"
#include "succinct/key_set.hpp"
#include "words/vocabulary.hpp"

namespace cnlm {

// Statistics of all the text's n-grams of one length. The unigram <s> is not counted.
struct NgramTotals {
  static constexpr size_t kNumbers = 6;  // How many numbers the fields hold.

  u64 occurrences;            // The sum of the n-grams' counts.
  u64 types;                  // The number of distinct n-grams.
  std::array<u64, 4> with_m;  // The numbers of distinct n-grams with m = 1, 2, 3 and 4 (see FollowerCounts).
};

// A read-only view of the index in a model file, which several threads may use at once. Walker queries it.
//
// A row is one token of the text, <s> and </s> included. Rows are sorted by the context that ends there, nearest token
// first, so every context is a range of rows. Contexts stop at <s>, and equal contexts keep the order of their
// sentences.
class Index {
 public:
  // The low or the high 32 bits of each field of the root's FollowerCounts. A file holds the low halves, and then the
  // high halves if the index is large.
  using HalfOfRoot = std::array<u32, 4>;

  // Opens the index in a model file's image, which must outlive it. Throws FormatError if the index is damaged.
  explicit Index(const Image& image);

  const Vocabulary& vocabulary() const { return vocabulary_; }
  // Returns the greatest length of n-gram that the index counts. Contexts have at most `order() - 1` tokens.
  u32 order() const { return order_; }
  // Returns the statistics for each length of n-gram that occurs, starting with length 1.
  std::span<const NgramTotals> totals() const { return totals_; }
  // Returns the number of tokens in the text, <s> and </s> included.
  u64 rows() const { return successors_.size(); }
  // Returns whether counts may be too large for a signed 32-bit lane.
  bool is_large() const { return rows() > kMaxSmallRows; }
  u64 sentences() const { return sentences_; }
  // Returns the number of tokens in the text other than <s>.
  u64 predicted_tokens() const { return rows() - sentences_; }
  // Returns the summary of the followers of the empty context.
  const FollowerCounts& root() const { return root_; }

  // The rows [begin, end).
  struct Range {
    u64 begin;
    u64 end;

    u64 size() const { return end - begin; }
  };
  // Returns the rows whose token is `word`, which must be in the vocabulary. Their number is the word's count.
  Range rows_of(Word word) const {
    const u64 if_once = rows() - (vocabulary_.size() - word);
    const auto [begin, end] = word + 1 < starts_.size() ? starts_.pair(word) : std::pair(if_once, if_once + 1);
    require_intact(begin <= end && end <= rows(), "a range of rows is impossible");
    return {begin, end};
  }

  // Returns the set that holds `key(w, row)` for every row, where w is the row's successor. The rank of that key is the
  // successor's own row. The successor of a </s> is taken to be <s>.
  const KeySet& successors() const { return successors_; }
  // Returns the key that stands for `word` following `row`. If a context u has the rows [begin, end), the rows of u
  // followed by `word` run from the rank of `key(word, begin)` to the rank of `key(word, end)`.
  u64 key(Word word, u64 row) const { return u64{word} * successors_.size() + row; }
  const Nodes& nodes() const { return nodes_; }

 private:
  Index(const Image& image, Reader vocabulary, Reader successors, Reader tree);

  Vocabulary vocabulary_;
  // The first row of each word, and then the row after the last word's. The words past these occur once each.
  PackedInts starts_;
  KeySet successors_;
  Nodes nodes_;
  u32 order_;
  u64 sentences_ = 0;
  FollowerCounts root_{};
  std::vector<NgramTotals> totals_;
};

}  // namespace cnlm
