// The compressed suffix tree of a text's contexts. See docs/architecture.md.
#pragma once

#include <span>
#include <vector>

#include "index/corpus.hpp"
#include "index/node_table.hpp"
#include "index/tree_builder.hpp"
#include "index/vocabulary.hpp"
#include "succinct/key_set.hpp"

namespace cnlm {

class Index {
 public:
  // Consumes the text, to keep the peak of memory low, unless `kept` is to have it. The vocabulary's section is
  // written before.
  static void write(Sections& out, RankedText ranked, u32 order, const Runner& runner, SortedText* kept = nullptr);

  // The image must outlive the index.
  explicit Index(const Image& image);

  const Vocabulary& vocabulary() const { return vocabulary_; }
  // Contexts have at most `order() - 1` tokens.
  u32 order() const { return order_; }
  // An entry for each length of n-gram that occurs, from 1.
  std::span<const NgramTotals> totals() const { return totals_; }
  u32 rows() const { return static_cast<u32>(successors_.size()); }
  u32 sentences() const { return sentences_; }
  u32 predicted_tokens() const { return rows() - sentences_; }
  // Of the empty context.
  const Followers& root() const { return root_; }

  struct Range {
    u32 begin;
    u32 end;

    u32 size() const { return end - begin; }
  };
  // The rows whose context ends in the word.
  Range rows_of(Word word) const {
    const auto [begin, end] = starts_.pair(word);
    require_intact(begin <= end && end <= rows(), "a range of rows is impossible");
    return {static_cast<u32>(begin), static_cast<u32>(end)};
  }

  // The rank of key(w, row) is the row of that context extended by w.
  const KeySet& successors() const { return successors_; }
  u64 key(Word word, u32 row) const { return u64{word} * successors_.size() + row; }
  const NodeTable& nodes() const { return nodes_; }

 private:
  Index(Reader vocabulary, Reader successors, Reader tree);

  Vocabulary vocabulary_;
  PackedInts starts_;
  KeySet successors_;
  NodeTable nodes_;
  u32 order_;
  u32 sentences_ = 0;
  Followers root_{};
  std::span<const NgramTotals> totals_;
};

}  // namespace cnlm
