// Recovers the training text and its n-grams from the index, for work such as export that reads the whole index.
#pragma once

#include <functional>
#include <span>

#include "index/index.hpp"
#include "index/text.hpp"

namespace cnlm {

// Holds the successor of every row in memory, at about two bytes a row. The index itself can test whether a word
// follows a row, but cannot say which word does. Any method may throw FormatError if the index is damaged.
class Unpacked {
 public:
  // Returns an estimate of the peak memory, in bytes, of unpacking `index`. The estimate includes `index_bytes`, the
  // size of the index itself.
  static u64 memory(const Index& index, u64 index_bytes);

  // Decodes every row's successor, and reports progress to `runner`. The index must outlive this object.
  explicit Unpacked(const Index& index, const Runner& runner = {});

  // Calls `visit` on each sentence of the training text, in the text's order. A sentence has its </s> but no <s>, and
  // its span lasts only for the call.
  void for_each_sentence(const std::function<void(std::span<const Word>)>& visit, const Runner& runner = {}) const;
  // Returns the whole training text.
  Text text() const;

  using NgramVisitor = std::function<void(std::span<const Word> ngram, u64 count)>;
  using NgramFilter = std::function<bool(std::span<const Word> ngram, u64 count)>;
  // Calls `visit(ngram, count)` on each distinct n-gram of `length` tokens, in lexicographic order of word ids. N-grams
  // are oldest token first, and the unigram <s> is among them. If `filter` is set, an n-gram is visited only if the
  // filter returns true for it and for all its prefixes.
  void for_each_ngram(size_t length, const NgramVisitor& visit, const NgramFilter& filter = {}) const;

 private:
  class NgramLister;
  // One row in this many has its code's offset stored. The codes of the others are found by skipping forward.
  static constexpr u64 kRowsAnOffset = 32;

  // Sets `successors[i]` to the successor of row `first_row + i`, in one pass over the index's keys.
  void find_successors(u64 first_row, std::span<Word> successors) const;
  // Returns the address of the WordCode of a row's successor. The codes of the next rows follow it.
  const u8* code_of(u64 row) const;
  // Prefetches what `code_of` will read for the rows `row_of(0)` to `row_of(count - 1)`, and checks that they exist.
  template <class RowOf>
  void prefetch(size_t count, RowOf row_of) const;
  // Sets query number `query` to find the rank of `key(word, row)`. If a context's rows start at `row`, that rank is
  // the first row of the context followed by `word`.
  void set_query(RankQueries& queries, size_t query, Word word, u64 row) const;

  const Index& index_;
  Buffer<u8> codes_;     // The WordCode of each row's successor, end to end in order of row.
  Buffer<u64> offsets_;  // The offset in `codes_` of every kRowsAnOffset-th row.
};

}  // namespace cnlm
