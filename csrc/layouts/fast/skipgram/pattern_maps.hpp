// The counts of skipgram's patterns in the fast layout. A dish's key needs only the words, not its context's entry,
// so that all of a sentence's cache misses can overlap.
#pragma once

#include <vector>

#include "layouts/fast/skipgram/context_record.hpp"
#include "layouts/fast/skipgram/id_map.hpp"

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
  std::vector<u32> like_parents;    // Those with the same target.
  std::vector<u32> needed_parents;  // The compact layout looks for a context only where these have theirs.
  PatternKeys keys;
  // The last of each is for what is absent.
  Array<ContextRecord> context_counts;
  Array<DishCounts> dish_counts;
  IdMap contexts;
  IdMap dishes;
  bool has_short_keys =
      keys.dish_bits <= 32 && contexts.kind != IdMap::Kind::kWide && dishes.kind != IdMap::Kind::kWide;
};

struct PatternMaps {
  PatternMaps(Reader in, const LatticeCounts& counts);

  Array<ContextRecord> by_node;  // The root's row, and for the others that of an absent context.
  std::vector<PatternMap> maps;  // In the order of their nodes.
};

void write_pattern_maps(Writer& out, const Index& index, const Skipgram& method, const Runner& runner);

}  // namespace cnlm
