// Matches text against the index, and reports the counts that a language model needs.
#pragma once

#include <span>
#include <vector>

#include "index/index.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// What the index knows of one queried word w after one context u. Kernels rely on the order and sizes of the fields.
struct Level {
  u64 first_row;   // The first row of u. Together with `depth`, it identifies u.
  bool as_parent;  // Whether u without its oldest token has the same rows. False at depths 0 and 1.
  u8 depth;        // The number of tokens in u.
  u8 edge;         // How many older tokens extend u until it branches or can grow no longer; see NodeQueries::edge.
  u32 query;       // The number of the query that this level answers.
  u64 total;       // The count of u, which is the number of its rows. At depth 0, <s> is not counted.
  FollowerCounts followers;  // The summary of all the words that follow u.
  u64 count;                 // The count c of uw, which may be 0.
  u64 continuation_count;    // The continuation count m of uw (see FollowerCounts).
};

// Returns the level of the empty context, with `query`, `count` and `continuation_count` all 0.
inline Level root_level(const Index& index) {
  return {0, false, 0, 0, 0, index.predicted_tokens(), index.root(), 0, 0};
}

// The suffixes of a history that occur in the training text, a Level for each length from 1 up. Only the fields that
// describe the context matter: `query`, `count` and `continuation_count` are ignored.
using Suffixes = std::vector<Level>;

// The buffers that a Walker reuses from call to call.
struct WalkSpace {
  // The fields of a gram: an n-gram of the queried tokens that also occurs in the training text. See walk.inl.
  enum GramColumn : u8 {
    kFirst,    // The gram's first row.
    kSize,     // The number of its rows.
    kSlot,     // The slot that names the n-gram's node in the tree.
    kDescent,  // How many tokens down that node's edge the n-gram lies.
    kPlace,    // The position of its last token in the low 32 bits, and its length in the high 32.
    kKey,      // Index::key of its last token and row 0.
    kLeast,    // The least size at which it serves as a context of the next token.
    kGrew,     // 1 if the gram followed by the next token is a gram too, and else 0.
    kGramColumns
  };

  Columns<kGramColumns> grams;
  RankQueries ranks;
  NodeQueries nodes;
  ReusableArray<Level> levels;
};

// Queries an index. A query asks about one word after one history. Its answer is a Level for the empty context, and one
// for each suffix of the history that occurs in the training text and is shorter than the index's order.
//
// The levels that a call returns last until the next call, and those of one query come shallowest first. Word ids must
// be in the index's vocabulary. A Walker holds only working space, so it serves any index, but one thread at a time.
class Walker {
 public:
  // Queries every token after the tokens before it; a query's number is the token's position. Returns the levels in
  // order of depth, and then of query. No context reaches back across a </s>. Contexts of one token or more that occur
  // fewer than `min_total` times are left out.
  std::span<const Level> walk(const Index& index, std::span<const Word> tokens, u32 min_total = 1);

  // Queries each of `words` after one history, given as its Suffixes; a query's number is the word's position. Returns
  // `history.size() + 1` levels for the first word, then as many for the second, and so on.
  std::span<const Level> try_each(const Index& index, std::span<const Level> history, std::span<const Word> words);

  // Queries `word` after the history whose Suffixes are `before`, and returns its `before.size() + 1` levels. Sets
  // `after`, which may be the same vector as `before`, to the Suffixes of the history followed by the word. There are
  // none after </s>.
  std::span<const Level> step(const Index& index, std::span<const Level> before, Word word, Suffixes& after);

 private:
  // An n-gram that ends in a queried word.
  struct Gram {
    u64 begin;  // The n-gram's rows are [begin, end).
    u64 end;
    u64 slot;     // The slot that names the n-gram's node in the tree.
    u64 descent;  // How many tokens down that node's edge the n-gram lies.
    Word word;    // Its last word.
    u32 level;    // The index of the returned Level that gets this n-gram's counts.

    // Returns the unigram `word`, whose counts go to the Level at index `level`.
    static Gram of_word(const Index& index, Word word, size_t level);
    // Returns this n-gram extended by one older token, given the longer n-gram's range of rows.
    Gram grown(std::pair<u64, u64> rows) const;
  };

  // Sets the two rank queries of search number `search`, which find the rows of `context` followed by `suffix.word`.
  // `suffix` may be any suffix of that n-gram, since its rows only bound the answers.
  void set_query(const Index& index, size_t search, const Level& context, const Gram& suffix);
  // Returns the range of rows that search number `search` found.
  std::pair<u64, u64> answer(size_t search);
  // Returns the levels of `queries` words after `history`, with their counts taken from `grams_`. The first
  // `with_nodes` grams get their m from their nodes. The rest are as long as the order and have no node, so their m is
  // their count.
  std::span<const Level> list_levels(const Index& index, std::span<const Level> history, size_t queries,
                                     size_t with_nodes);

  std::vector<Gram> grams_;  // The n-grams that the current call has found, shortest first.
  WalkSpace space_;
};

}  // namespace cnlm
