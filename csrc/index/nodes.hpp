// The tree's nodes, found from their rows without any search.
//
// A node's size is known before it is looked up, and tells how wide its fields are. Small nodes repeat a
// few signatures, which a dictionary for each size holds; the commonest of a size is not stored at all.
// Other nodes take a code byte, which points into that dictionary or at a record near their group's.
#pragma once

#include <array>

#include "index/followers.hpp"
#include "simd/columns.hpp"
#include "succinct/ranked_bits.hpp"
#include "words/word.hpp"

namespace cnlm {

// Each asks about one context: a node, a leaf, or a point on the edge above either.
class NodeQueries : public Columns<12> {
 public:
  enum Column : u8 {
    kSlot,  // The question.
    kSize,
    kDescent,
    kHasCode,  // On the way: whether the node has a code, its rank among those that do, and its record's offset.
    kCodeRank,
    kRecord,
    kEdge,  // The answer.
    kDegree,
    kContinuations,
    kOnce,
    kTwice,
    kMore
  };

  // `descent` is how many tokens longer the context is than the shortest one with the same rows.
  void set(size_t query, u64 slot, u64 size, u64 descent) {
    const Cells row = cells() + query;
    *row[kSlot] = slot;
    *row[kSize] = size;
    *row[kDescent] = descent;
  }

  // Tokens from the context down to its node.
  u8 edge(size_t query) { return static_cast<u8>(at(kEdge, query)); }
  // Distinct tokens seen before the context.
  u64 degree(size_t query) { return at(kDegree, query); }
  Followers followers(size_t query) {
    return {at(kContinuations, query), at(kOnce, query), at(kTwice, query), at(kMore, query)};
  }

 private:
  u64 at(Column column, size_t query) { return cells()[column][query]; }
};

struct Nodes {
  static constexpr u32 kSmall = 64;
  static constexpr u32 kSmallBytes = 5;
  static constexpr u32 kGroupNodes = 32;
  static constexpr size_t kRecordReach = 32;

  static constexpr unsigned field_width(u64 size) { return bits_for(size | (kSmall - 1)); }
  // What the code of a large node counts in: coarse enough that a byte reaches a group's last record.
  static constexpr u32 kLargestWithUnit1 = (1 << 9) - 1;
  static constexpr u32 kLargestWithUnit2 = (1 << 20) - 1;

  explicit Nodes(Reader& in);

  void answer(NodeQueries& queries, size_t count) const;

  RankedBits has_code;
  Array<u8> codes;
  PackedInts groups;  // Where the records of each kGroupNodes codes begin.
  Array<u8> records;
  std::array<u16, 128 + 3> dictionaries{};  // For each small size, the number of its first record.
};

}  // namespace cnlm
