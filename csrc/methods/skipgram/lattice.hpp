// Describes which restaurants a skipgram model has, and whose predictions each takes as its base distribution.
#pragma once

#include <span>
#include <vector>

#include "methods/skipgram/word_classes.hpp"

namespace cnlm {

// The number of patterns in the ranked list that `Lattice::learned` chooses from.
inline constexpr size_t kRankedPatterns = 21;

// Says how a restaurant's parents are chosen and mixed. kLearned mixes them by learned gates. The other three are the
// strategies of Onrust, van den Bosch and Van hamme (2016): kNgram has no skips, kFull averages each context with its
// variants that have one more skip, and kLimited does that but stops backing off once the word has been seen.
enum class BackoffStrategy : u8 { kLearned, kNgram, kLimited, kFull };

// The graph of a skipgram model. Each node is a kind of restaurant, which backs off to a mixture of its parents.
struct Lattice {
  // Says where a node's counts come from.
  enum class Source : u8 {
    kTree,      // From the index. The node is a plain context.
    kArray,     // From a DishArray.
    kSentence,  // From the sentence's earlier words in the predicted word's class. It predicts within that class.
    kNothing,   // The node has no counts, and only mixes its parents.
  };

  struct Node {
    Source source;
    Pattern pattern;
    std::vector<u32> parents;  // Indexes of earlier nodes. With none, the base is uniform, except for a kSentence.
  };

  BackoffStrategy backoff;
  u32 window;  // How many earlier words a kSentence node looks at.
  // The first node is the root. Plain contexts that are longer than any pattern here have no nodes: the shortest of
  // them backs off to the last node, and each of the others to the one that is a word shorter.
  std::vector<Node> nodes;

  // Returns the lattice for kLearned. It has the first `patterns` of the ranked list that suit the classes and the
  // order, the plain contexts up to the longest of those, and a kSentence node for each kind of class that they
  // predict.
  static Lattice learned(size_t patterns, u32 window, const WordClasses& classes, u32 order);
  // Returns the lattice for one of the published strategies. With `own_ngrams`, plain contexts are kArray nodes too, so
  // that they can be pruned. Throws std::invalid_argument if the order or the vocabulary is too large.
  static Lattice published(BackoffStrategy backoff, bool own_ngrams, const WordClasses& classes, u32 order);

  // Reads what `write` wrote. Throws FormatError if that is damaged.
  static Lattice read(Reader& in);
  void write(Writer& out) const;

  // Returns the length of the longest context of any node, skips included.
  size_t longest_pattern() const;
  // Returns the indexes of the kArray nodes, in groups that have the same context and so share a ContextArray. A file
  // holds their counts in this order.
  std::vector<std::vector<u32>> array_groups() const;
};

}  // namespace cnlm
