// Matches text against the index, and reports the counts that a language model needs.
#pragma once

#include <span>
#include <vector>

#include "index/index.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// One context of one query, with the counts of the queried word in it.
struct Level {
  u64 first_row;   // With the depth, this names the context.
  bool as_parent;  // Whether the context one token shorter has the same occurrences.
  u8 depth;
  u8 edge;  // Tokens from here down to where the context branches or can grow no longer.
  u32 query;
  u64 total;  // Occurrences of the context.
  Followers followers;
  u64 count;       // Occurrences of the context followed by the word,
  u64 extensions;  // and their m.
};

inline Level root_level(const Index& index) {
  return {0, false, 0, 0, 0, index.predicted_tokens(), index.root(), 0, 0};
}

// The suffixes of a history that occur in the training text, from length 1. Their queries and counts are ignored.
using Suffixes = std::vector<Level>;

struct WalkSpace {
  enum GramColumn : u8 {
    kFirst,  // Its rows.
    kSize,
    kSlot,  // These two as in NodeQueries.
    kDescent,
    kPlace,  // The position of its last token, under its length.
    kKey,    // Of that token, at row 0.
    kLeast,  // The size that it needs to be a context of the next token.
    kGrew,
    kGramColumns
  };

  Columns<kGramColumns> grams;
  RankQueries ranks;
  NodeQueries nodes;
  ReusableArray<Level> levels;
};

// Working space for queries. One thread at a time may use it, on any index.
// Each call returns levels, which last until the next. Those of one query come shallowest first.
class Walker {
 public:
  // Queries every token after those before it; a query's number is its position. Nothing is context
  // across a </s>. Contexts that occur less than `min_total` times are left out.
  std::span<const Level> walk(const Index& index, std::span<const Word> tokens, u32 min_total = 1);

  // Queries each of the words after one history.
  std::span<const Level> try_each(const Index& index, std::span<const Level> history, std::span<const Word> words);

  // Queries one word, and sets `after`, which may be `before`, to the history that includes it.
  std::span<const Level> step(const Index& index, std::span<const Level> before, Word word, Suffixes& after);

 private:
  // An n-gram that ends in a queried word.
  struct Gram {
    u64 begin;  // Its rows.
    u64 end;
    u64 slot;  // These two as in NodeQueries.
    u64 descent;
    Word word;
    u32 level;  // The one that it is the count of.

    static Gram of_word(const Index& index, Word word, size_t level);
    Gram grown(std::pair<u64, u64> rows) const;
  };

  void set_query(const Index& index, size_t search, const Level& context, const Gram& suffix);
  std::pair<u64, u64> answer(size_t search);
  std::span<const Level> list_levels(const Index& index, std::span<const Level> history, size_t queries,
                                     size_t with_nodes);

  std::vector<Gram> grams_;
  WalkSpace space_;
};

}  // namespace cnlm
