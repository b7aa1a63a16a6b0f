// The counts of skipgram's patterns in the fast layout. A dish's key needs only the words, not its context's entry,
// so that all of a sentence's cache misses can overlap.
#pragma once

#include <vector>

#include "layouts/fast/skipgram/id_map.hpp"
#include "layouts/fast/tables.hpp"
#include "methods/skipgram/evidence.hpp"

namespace cnlm {

// A context's key is the sum of its symbols times their factors. A dish's has its target's too.
struct PatternKeys {
  struct Digit {
    size_t back;
    size_t view;
    u64 factor;
  };

  PatternKeys(const Pattern& pattern, const WordClasses& classes);

  std::vector<Digit> context;
  Digit target{};
  unsigned context_bits;
  unsigned dish_bits;
};

struct DishCounts {
  u32 count;
  u32 extensions;
};

struct PatternMap {
  PatternMap(Reader& in, const LatticeCounts& counts, u32 node, u32 first_of_group);

  u32 node;
  // The tree's layout looks for a context only where this node's parents have theirs.
  u32 first_of_group;
  PatternKeys keys;
  // The last of each is zeros, for what is absent.
  Array<CountRow> context_counts;
  Array<DishCounts> dish_counts;
  IdMap contexts;
  IdMap dishes;
};

void write_pattern_maps(Writer& out, const LatticeCounts& counts, const Runner& runner);
// In the order of their nodes.
std::vector<PatternMap> read_pattern_maps(Reader in, const LatticeCounts& counts);

}  // namespace cnlm
