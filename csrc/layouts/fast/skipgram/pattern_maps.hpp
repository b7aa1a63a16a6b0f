// Stores and opens the counts of skipgram's patterns in the fast layout. A dish's key is made from the words alone, and
// not from its context's entry, so that all of a sentence's cache misses can overlap.
#pragma once

#include <vector>

#include "layouts/fast/skipgram/context_record.hpp"
#include "layouts/fast/skipgram/id_map.hpp"

namespace cnlm {

// How one pattern's keys are made from the words. A symbol is a word's id, class or broad class, as the pattern says. A
// context's key is the sum of its symbols times their factors, and a dish's key adds a term for the predicted symbol.
// The factors are shifted so that a key fills the top bits of 64, as IdMap needs.
struct PatternKeys {
  // One term of a key.
  struct Digit {
    size_t back;  // How many tokens before the predicted token the symbol is.
    size_t view;  // The View that turns that token into a symbol, as a number.
    u64 factor;
  };

  // Throws FormatError if the pattern has no context, ends in a skip, or needs too many bits.
  PatternKeys(const Pattern& pattern, const WordClasses& classes);

  std::vector<Digit> context;  // The terms of a context's key, nearest first, with none for a skip.
  Digit target{};              // The term that a dish's key adds.
  unsigned context_bits;       // How many top bits a context's key uses.
  unsigned dish_bits;          // How many top bits a dish's key uses.
};

// The count c and the continuation count m of a dish in a context.
struct DishCounts {
  u32 count;
  u32 continuation_count;
};

// A view of one pattern's counts. Two IdMaps turn the keys of contexts and dishes into indexes of arrays of counts.
struct PatternMap {
  // Reads the counts of the lattice's `node`. `first_of_group` is the first node whose pattern has the same context.
  PatternMap(Reader& in, const LatticeCounts& counts, u32 node, u32 first_of_group);

  u32 node;  // The pattern's node in the lattice.
  // The node's parents that predict the same view of the word as it does.
  std::vector<u32> like_parents;
  // The parents of the first node of the group. The compact layout looks for the pattern's context only where all of
  // these have found theirs, and the fast layout must give the same scores.
  std::vector<u32> needed_parents;
  PatternKeys keys;
  // The counts, indexed by the ids that the two maps give. The last element of each array is for an absent key.
  Array<ContextRecord> context_counts;
  Array<DishCounts> dish_counts;
  IdMap contexts;
  IdMap dishes;
  // Whether the keys fit in their top 32 bits and no map is wide, so that eight keys can be made in one vector.
  bool has_short_keys =
      keys.dish_bits <= 32 && contexts.kind != IdMap::Kind::kWide && dishes.kind != IdMap::Kind::kWide;
};

// A view of the section that holds the counts of all the patterns.
struct PatternMaps {
  // Reads what `write_pattern_maps` wrote. Throws FormatError if the section is damaged.
  PatternMaps(Reader in, const LatticeCounts& counts);

  // A record for each node of the lattice: the empty context's for the root, and an absent context's for the others.
  Array<ContextRecord> by_node;
  // A map for each node whose counts come from a DishArray, in the order of the nodes.
  std::vector<PatternMap> maps;
};

// Writes the contents of the section kPatternsSection from the method's counts, building the patterns' maps in
// parallel. Throws std::invalid_argument if a pattern does not fit an IdMap.
void write_pattern_maps(Writer& out, const Index& index, const Skipgram& method, const Runner& runner);

}  // namespace cnlm
