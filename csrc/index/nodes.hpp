// Stores the tree's nodes, which are found from their rows without any search.
//
// Each node has a record of its edge and its counts. CodedNodes holds them, or in format versions 1 and 2 ListedNodes.
#pragma once

#include <variant>

#include "index/coded_nodes.hpp"
#include "index/followers.hpp"
#include "index/listed_nodes.hpp"
#include "simd/columns.hpp"
#include "words/word.hpp"

namespace cnlm {

// A batch of questions for Nodes::answer. Each asks about one context, which is a node, a leaf, or a point on the edge
// above either. Call `with_room`, `set` each query, have the batch answered, and then read the answers.
class NodeQueries : public Columns<12> {
 public:
  // The fields of a query: the question (as in `set`), working space, and the answer (as in the accessors).
  enum Column : u8 {
    kSlot,          // The question: the node's slot.
    kSize,          // The question: the context's number of rows.
    kDescent,       // The question: how far down its edge the context lies.
    kFirstScratch,  // Working space, as the way of finding records needs.
    kSecondScratch,
    kRecord,  // Working space: the byte offset of the node's record.
    kEdge,    // This field and the rest are the answer.
    kDegree,
    kContinuations,
    kOnce,
    kTwice,
    kMore
  };
  static constexpr size_t kInputColumns = kDescent + 1;

  // Sets query number `query` to ask about a context of `size` rows, at most kMaxRows. `slot` names the node with those
  // rows (see edge_rule.hpp). `descent` is how many tokens longer the context is than the shortest context with the
  // same rows.
  void set(size_t query, u64 slot, u64 size, u64 descent) {
    const Cells fields = cells() + query;
    *fields[kSlot] = slot;
    *fields[kSize] = size;
    *fields[kDescent] = descent;
  }

  // Returns how many older tokens extend the context to its node, which is 0 if the context is the node. For a context
  // of one row, returns kMaxOrder minus its descent.
  u8 edge(size_t query) { return static_cast<u8>(at(kEdge, query)); }
  // Returns the number of distinct tokens seen before the context, or its count if it begins with <s>. This is the m of
  // the context taken as an n-gram.
  u64 degree(size_t query) { return at(kDegree, query); }
  // Returns the summary of the words that follow the context.
  FollowerCounts followers(size_t query) {
    return {at(kContinuations, query), at(kOnce, query), at(kTwice, query), at(kMore, query)};
  }

 private:
  u64 at(Column column, size_t query) { return cells()[column][query]; }
};

// A read-only view of the nodes in a model file.
class Nodes {
 public:
  // Opens the nodes of `image`, which must outlive this object. `tree` is at the start of its "tree" section, and is
  // moved past anything of the nodes that is there.
  Nodes(const Image& image, Reader& tree);

  // Answers the first `count` queries, each of which must be about a context that occurs.
  void answer(NodeQueries& queries, size_t count) const;

 private:
  std::variant<CodedNodes, ListedNodes> stored_;
};

}  // namespace cnlm
