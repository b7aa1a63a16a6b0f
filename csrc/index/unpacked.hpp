// Each row's successor, at about two bytes a row, for work that reads the whole index forwards.
#pragma once

#include <functional>
#include <span>

#include "index/index.hpp"
#include "index/text.hpp"

namespace cnlm {

class Unpacked {
 public:
  // The most that making one takes, with the index.
  static u64 memory(const Index& index, u64 index_bytes);

  explicit Unpacked(const Index& index, const Runner& runner = {});

  // Gives out the training text in order, a sentence at a time, each with its </s>.
  void for_each_sentence(const std::function<void(std::span<const Word>)>& visit, const Runner& runner = {}) const;
  Text text() const;

  using NgramVisitor = std::function<void(std::span<const Word> ngram, u64 count)>;
  using NgramFilter = std::function<bool(std::span<const Word> ngram, u64 count)>;
  // Visits the distinct n-grams of one length in order of their ids. The unigram <s> is among them. If there is a
  // filter, it must pass an n-gram and all its prefixes.
  void for_each_ngram(size_t length, const NgramVisitor& visit, const NgramFilter& filter = {}) const;

 private:
  class NgramLister;
  static constexpr u64 kRowsAnOffset = 32;

  void find_successors(u64 first_row, std::span<Word> successors) const;
  const u8* code_of(u64 row) const;
  // For `count` rows, which `row_of(i)` gives.
  template <class RowOf>
  void prefetch(size_t count, RowOf row_of) const;
  void set_query(RankQueries& queries, size_t query, Word word, u64 row) const;

  const Index& index_;
  Buffer<u8> codes_;
  Buffer<u64> offsets_;
};

}  // namespace cnlm
