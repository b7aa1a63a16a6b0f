// Matches text against the index, and reports the counts that a language model needs.
#pragma once

#include <span>
#include <vector>

#include "index/index.hpp"

namespace cnlm {

// One context of one query, with the counts of the queried word in it.
struct Level {
  u32 query;
  u8 depth;
  u8 edge;         // As in Node.
  bool as_parent;  // Whether the context one token shorter has the same occurrences.
  u32 first_row;   // With the depth, this names the context.
  u32 total;       // Occurrences of the context.
  Followers followers;
  u32 count;       // Occurrences of the context followed by the word,
  u32 extensions;  // and their m.
};

// The suffixes of a history that occur in the training text, from length 1.
using Suffixes = std::vector<Node>;

// Working space for queries. One thread at a time may use it, on any index.
class Walker {
 public:
  void clear() { level_count_ = 0; }
  // What has been found since `clear`. The levels of one query come shallowest first.
  std::span<const Level> levels() const { return {levels_.data(), level_count_}; }

  // Queries every token after those before it; a query's number is its position. Nothing is context
  // across a </s>. Contexts that occur less than `min_total` times are left out.
  void walk(const Index& index, std::span<const Word> tokens, u32 min_total = 1);

  // Queries one word, and sets `after`, which must not be `before`, to the history that includes it.
  void step(const Index& index, const Suffixes& before, Word word, u32 query, Suffixes& after);

 private:
  template <class Cpu>
  void walk_on(Cpu cpu, const Index& index, std::span<const Word> tokens, u32 min_total);
  template <class Cpu>
  void step_on(Cpu cpu, const Index& index, const Suffixes& before, Word word, u32 query, Suffixes& after);
  Level* add_levels(size_t count);
  void make_room(size_t tokens);

  // The n-gram of the current length that ends at a position.
  struct Match {
    Node node;
    u32 position;
    bool as_parent;
  };

  std::vector<Level> levels_;
  size_t level_count_ = 0;
  std::vector<Match> matches_;
  std::vector<Match> longer_;
  std::vector<u32> chosen_;
  std::vector<KeySet::Probe> key_probes_;
  std::vector<KeySet::Rank> ranks_;
  std::vector<NodeTable::Probe> node_probes_;
};

}  // namespace cnlm
