// Matches text against the index, and reports the counts that a language model needs.
#pragma once

#include <span>
#include <vector>

#include "index/index.hpp"
#include "util/scratch.hpp"

namespace cnlm {

// One context of one query, with the counts of the queried word in it.
struct Level {
  u32 query;
  u32 first_row;   // With the depth, this names the context.
  bool as_parent;  // Whether the context one token shorter has the same occurrences.
  u8 depth;
  u8 edge;    // Tokens from here down to where the context branches or can grow no longer.
  u32 total;  // Occurrences of the context.
  Followers followers;
  u32 count;       // Occurrences of the context followed by the word,
  u32 extensions;  // and their m.
};

inline Level root_level(const Index& index) {
  return {0, 0, false, 0, 0, index.predicted_tokens(), index.root(), 0, 0};
}

// The suffixes of a history that occur in the training text, from length 1. They have no query yet.
using Suffixes = std::vector<Level>;

// Working space for queries. One thread at a time may use it, on any index.
// Each call returns levels, which last until the next. Those of one query come shallowest first.
class Walker {
 public:
  // Queries every token after those before it; a query's number is its position. Nothing is context
  // across a </s>. Contexts that occur less than `min_total` times are left out.
  std::span<const Level> walk(const Index& index, std::span<const Word> tokens, u32 min_total = 1);

  // Queries each of the words after one history.
  std::span<const Level> try_each(const Index& index, const Suffixes& history, std::span<const Word> words);

  // Queries one word, and sets `after`, which may be `before`, to the history that includes it.
  std::span<const Level> step(const Index& index, const Suffixes& before, Word word, Suffixes& after);

 private:
  // An n-gram that ends in a queried word, and occurs. Its node is the query of the same number in `nodes_`.
  struct Gram {
    u32 begin;  // Its rows.
    u32 size;
    u32 slot;  // These two as in NodeQueries.
    u32 descent;
    u32 query;
    u32 level;  // The one that it is the count of.
  };
  // A gram that is to grow by a token.
  struct Search {
    u32 shorter;
    u32 level;
    u32 ranks;  // The first of its two rank queries, or kSameRows.
  };

  size_t add_unigrams(const Index& index, std::span<const Word> words, size_t levels_apart);
  static Gram grown(const Gram& shorter, u32 begin, u32 end, u32 level);
  Level as_context(size_t gram, u32 depth);
  void make_room(size_t searches, size_t grams);
  size_t add_found(const Index& index, size_t searches, size_t rank_count, size_t grams);
  void look_up_nodes(const Index& index, size_t with_nodes);
  void copy_contexts(const Index& index, const Suffixes& history, size_t queries);
  void count(size_t grams, size_t with_nodes);
  void skip_begin(std::span<const Word> words, size_t levels_apart);

  Scratch<u32> least_;
  Scratch<Gram> grams_;
  Scratch<Search> searches_;
  Scratch<Level> levels_;
  RankQueries ranks_;
  NodeQueries nodes_;
};

}  // namespace cnlm
