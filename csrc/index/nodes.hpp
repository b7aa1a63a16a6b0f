// Stores the tree's nodes, which are found from their rows without any search.
//
// A node's record is the length of the edge above it minus one, in 8 bits, and then its degree and the four fields of
// FollowerCounts. The node's size (its number of rows) is known before it is looked up, and tells how wide those five
// fields are.
//
// Small nodes repeat a few records, which a dictionary for each size holds. A node with the commonest record of its
// size is not stored at all, and nor is a leaf. Every other node has a code byte. For a small node, a code c of
// kGroupNodes or more means record c - kGroupNodes of the dictionary. Any other code is the offset of the node's own
// record from the start of its group's records. building/tree_writer.cpp writes all this.
#pragma once

#include <array>

#include "index/followers.hpp"
#include "simd/columns.hpp"
#include "succinct/ranked_bits.hpp"
#include "words/word.hpp"

namespace cnlm {

// A batch of questions for Nodes::answer. Each asks about one context, which is a node, a leaf, or a point on the edge
// above either. Call `with_room`, `set` each query, have the batch answered, and then read the answers.
class NodeQueries : public Columns<12> {
 public:
  // The fields of a query: the question (as in `set`), working space, and the answer (as in the accessors).
  enum Column : u8 {
    kSlot,      // The question: the node's slot.
    kSize,      // The question: the context's number of rows.
    kDescent,   // The question: how far down its edge the context lies.
    kHasCode,   // Working space: 1 if the node has a code, and else 0.
    kCodeRank,  // Working space: the node's rank among those that have a code.
    kRecord,    // Working space: the byte offset of the node's record.
    kEdge,      // This field and the rest are the answer.
    kDegree,
    kContinuations,
    kOnce,
    kTwice,
    kMore
  };
  static constexpr size_t kInputColumns = kDescent + 1;

  // Sets query number `query` to ask about a context of `size` rows. `slot` names the node with those rows (see
  // edge_rule.hpp). `descent` is how many tokens longer the context is than the shortest context with the same rows.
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

// A read-only view of the nodes in a model file. The constants are part of the file format.
struct Nodes {
  static constexpr unsigned kEdgeBits = 8;    // The width of a record's first field, the edge.
  static constexpr u32 kSmall = 64;           // A node with fewer rows than this is small.
  static constexpr u32 kSmallBytes = 5;       // The size of a small node's record: the edge and five fields of 6 bits.
  static constexpr u32 kGroupNodes = 32;      // The number of consecutive codes that form a group.
  static constexpr size_t kRecordReach = 32;  // Reading a record touches at most this many bytes from its start.

  // Returns the width in bits of the five counts in the record of a node of `size` rows.
  static constexpr unsigned field_width(u64 size) { return bits_for(size | (kSmall - 1)); }
  // A large node's code counts in units of 1 byte up to the first of these sizes, 2 bytes up to the second, and 3 bytes
  // beyond. The unit is coarse enough that a code reaches a group's last record. A small node's unit is kSmallBytes.
  static constexpr u32 kLargestWithUnit1 = (1 << 9) - 1;
  static constexpr u32 kLargestWithUnit2 = (1 << 20) - 1;

  // Opens the nodes at the reader's position. The reader's image must outlive the Nodes.
  explicit Nodes(Reader& in);

  // Answers the first `count` queries, each of which must be about a context that occurs.
  void answer(NodeQueries& queries, size_t count) const;

  RankedBits has_code;  // Has a bit for each row, set if the row is the slot of a node with a code.
  Array<u8> codes;      // The nodes' codes, in order of slot.
  PackedInts groups;    // For each group of codes, the offset in `records` where its nodes' own records begin.
  Array<u8> records;    // The dictionaries' records, and then each group's.
  // For each small size, where its dictionary starts in `records`, in units of kSmallBytes. The array has the size
  // of a SmallLookup (simd/wide.hpp), so that the kernel can use `look_up`.
  std::array<u16, 128 + 3> dictionaries{};
};

}  // namespace cnlm
