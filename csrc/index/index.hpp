// The compressed suffix tree of a text's contexts. See docs/architecture.md.
#pragma once

#include <array>
#include <span>

#include "index/nodes.hpp"
#include "succinct/key_set.hpp"
#include "words/vocabulary.hpp"

namespace cnlm {

// The n-grams of one length. The unigram <s> is not among them.
struct NgramTotals {
  u64 occurrences;
  u64 types;
  std::array<u64, 4> with_m;  // Types with m = 1, 2, 3 and 4 (see Followers).
};

// A row is one token of the text, <s> and </s> included. Rows are sorted by the context that ends there, nearest token
// first. Contexts stop at <s>, and equal ones keep the order of their sentences.
class Index {
 public:
  // A file has the low 32 bits of the root's counts, and then the rest if the index is large.
  using HalfOfRoot = std::array<u32, 4>;

  // The image must outlive the index.
  explicit Index(const Image& image);

  const Vocabulary& vocabulary() const { return vocabulary_; }
  // Contexts have at most `order() - 1` tokens.
  u32 order() const { return order_; }
  // An entry for each length of n-gram that occurs, from 1.
  std::span<const NgramTotals> totals() const { return totals_; }
  u64 rows() const { return successors_.size(); }
  bool is_large() const { return rows() > kMaxSmallRows; }
  u64 sentences() const { return sentences_; }
  u64 predicted_tokens() const { return rows() - sentences_; }
  // Of the empty context.
  const Followers& root() const { return root_; }

  struct Range {
    u64 begin;
    u64 end;

    u64 size() const { return end - begin; }
  };
  // The rows whose context ends in the word.
  Range rows_of(Word word) const {
    const auto [begin, end] = starts_.pair(word);
    require_intact(begin <= end && end <= rows(), "a range of rows is impossible");
    return {begin, end};
  }

  // The rank of key(w, row) is the row of that context extended by w.
  const KeySet& successors() const { return successors_; }
  u64 key(Word word, u64 row) const { return u64{word} * successors_.size() + row; }
  const Nodes& nodes() const { return nodes_; }

 private:
  Index(Reader vocabulary, Reader successors, Reader tree);

  Vocabulary vocabulary_;
  PackedInts starts_;
  KeySet successors_;
  Nodes nodes_;
  u32 order_;
  u64 sentences_ = 0;
  Followers root_{};
  std::span<const NgramTotals> totals_;
};

}  // namespace cnlm
