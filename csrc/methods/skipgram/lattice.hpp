// Which restaurants a skipgram model has, and whose predictions each takes as its base.
#pragma once

#include <span>
#include <vector>

#include "methods/skipgram/word_classes.hpp"

namespace cnlm {

// The last three are the strategies of Onrust, van den Bosch and Van hamme (2016).
enum class BackoffStrategy : u8 { kLearned, kNgram, kLimited, kFull };

struct Lattice {
  enum class Source : u8 {
    kTree,      // A plain context, from the index.
    kTable,     // From a DishTable.
    kSentence,  // The word within its class, among the earlier words of the sentence in that class.
    kNothing,   // It only mixes its parents.
  };

  struct Node {
    Source source;
    Pattern pattern;
    std::vector<u32> parents;  // All earlier in the lattice. With none, the base is uniform.
  };

  BackoffStrategy backoff;
  u32 window;  // How many earlier words kSentence looks at.
  // The first is the root. Plain contexts longer than any here stand on the last, one above the other.
  std::vector<Node> nodes;

  // With the first `patterns` of the ranked list that suit the classes and the order.
  static Lattice learned(size_t patterns, u32 window, const WordClasses& classes, u32 order);
  // With `own_ngrams`, plain contexts have tables too, so that they can be pruned.
  static Lattice published(BackoffStrategy backoff, bool own_ngrams, const WordClasses& classes, u32 order);

  static Lattice read(Reader& in);
  void write(Writer& out) const;

  size_t longest_pattern() const;
  // The kTable nodes, grouped by context. This is the order of the tables in a file.
  std::vector<std::vector<u32>> table_groups() const;
};

}  // namespace cnlm
