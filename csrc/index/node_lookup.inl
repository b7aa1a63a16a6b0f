// Defines the kernel of Nodes::answer. Each step, from slot to code to record, is a loop of its own over all the
// queries, so that their loads overlap. coded_nodes.hpp and listed_nodes.hpp describe the two encodings.
//
// Only nodes.cpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It needs
// simd/reading.hpp and index/nodes.hpp.

#include "succinct/ranked_bits.inl"
#include "succinct/ribbon.inl"

namespace lookup {

using enum NodeQueries::Column;

// What the two scratch columns hold for CodedNodes, and for ListedNodes.
constexpr auto kStart = kFirstScratch;  // These two are the RibbonPlace of the node's codeword.
constexpr auto kHash = kSecondScratch;
constexpr auto kHasCode = kFirstScratch;    // This is 1 if the node has a code, and else 0.
constexpr auto kCodeRank = kSecondScratch;  // The node's rank among those that have a code.

// Returns each query's slot, but 0 for a leaf. A leaf has no codeword, so what it reads may as well be in the cache.
inline Wide slot_to_read(Cells query) { return choose(less(all(1), get(query[kSize])), get(query[kSlot]), Wide{}); }

// Sets each query's kStart and kHash from its slot, and prefetches its codeword.
inline void find_codes(const CodedNodes& nodes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const RibbonPlace place = ribbon_place(nodes.codewords, slot_to_read(query));
    put(query[kStart], place.start);
    put(query[kHash], place.hash);
    put(query[kRecord], place.start >> 3);
    prefetch(nodes.codewords.bytes.unchecked_data(), query[kRecord]);
  }
}

// Sets each query's kRecord to the byte offset of its node's record, and prefetches the record.
inline void find_records(const CodedNodes& nodes, Cells queries, size_t count) {
  constexpr u64 kWidthMask = (1 << CodedNodes::kWidthBits) - 1;
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide codeword = ribbon_string(nodes.codewords, {get(query[kStart]), get(query[kHash])});
    const Wide ended = codeword | u64{1} << (NodeCode::kTiers - 1);
    const Wide tier_from_1 = width_of(ended & -ended);
    const Wide rest = codeword >> lesser(tier_from_1, all(NodeCode::kTiers - 1));
    const Wide size = lesser(get(query[kSize]), all(NodeRecords::kSmall));
    const Wide tier = gather<4>(nodes.tiers.data(), multiply(size, all(NodeCode::kTiers)) + tier_from_1 - 1) & ~u32{0};
    const Wide group = element(nodes.groups, slot_to_read(query) / CodedNodes::kGroupRows);
    const auto is_shared = less(tier & kWidthMask, all(NodeCode::kOwnRecord));
    const Wide entry = choose(is_shared, tier, group);
    const Wide offset = rest & mask_of(entry & kWidthMask);
    const Wide stride = choose(less(size, all(NodeRecords::kWiderShared)), all(NodeRecords::kSharedBytes),
                               all(NodeRecords::kSharedBytes + 1));
    put(query[kRecord], (entry >> CodedNodes::kWidthBits) + choose(is_shared, multiply(offset, stride), offset));
    prefetch(nodes.records.unchecked_data(), query[kRecord]);
  }
}

// Sets each query's kHasCode and kCodeRank from its slot, and prefetches its code.
inline void find_codes(const ListedNodes& nodes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const RankedBit entry = ranked_bit(nodes.has_code, get(query[kSlot]));
    put(query[kCodeRank], entry.ones_before);
    prefetch(nodes.codes.unchecked_data(), query[kCodeRank]);
    // A leaf (size 1) never has a code. If the bit at its slot is set, that bit belongs to a node above the leaf.
    put(query[kHasCode], lesser(entry.bit, get(query[kSize]) - 1));
  }
}

// Sets each query's kRecord to the byte offset of its node's record, and prefetches the record.
inline void find_records(const ListedNodes& nodes, Cells queries, size_t count) {
  // This code means the first record in the dictionary of a size, which is also what a node with no code gets.
  const Wide first_shared = all(ListedNodes::kGroupNodes);
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide rank = get(query[kCodeRank]);
    const Wide size = get(query[kSize]);
    const Wide stored = gather<1>(checked(nodes.codes, rank, all(sizeof(u64))), rank) & 0xFF;
    const Wide code = choose(less(Wide{}, get(query[kHasCode])), stored, first_shared);
    const Wide group = element(nodes.groups, rank / ListedNodes::kGroupNodes);
    const Wide dictionary =
        multiply(look_up(nodes.dictionaries, size & (NodeRecords::kSmall - 1)), all(ListedNodes::kSmallBytes));
    const Wide small =
        choose(less(code, first_shared), group, dictionary - ListedNodes::kGroupNodes * u64{ListedNodes::kSmallBytes}) +
        multiply(code, all(ListedNodes::kSmallBytes));
    Wide large = group + code;
    large = choose(less(all(ListedNodes::kLargestWithUnit1), size), large + code, large);
    large = choose(less(all(ListedNodes::kLargestWithUnit2), size), large + code, large);
    put(query[kRecord], choose(less(size, all(NodeRecords::kSmall)), small, large));
    prefetch(nodes.records.unchecked_data(), query[kRecord]);
  }
}

// The contents of a record in each lane.
struct Record {
  Wide edge;       // The length of the edge minus one, in the low byte.
  Wide counts[5];  // The degree, and then the four fields of FollowerCounts.
};

// These two read the record at a checked offset, of a node with `size` rows.
[[gnu::always_inline]] inline Record read_record(const CodedNodes& nodes, Wide offset, Wide size) {
  constexpr u64 kHeadBits = NodeRecords::kSpareBits + NodeRecords::kShortEdgeBits;
  const u8* const bytes = nodes.records.unchecked_data();
  const Wide head = gather<1>(bytes, offset);
  const Wide short_edge = (head >> NodeRecords::kSpareBits) & NodeRecords::kLongEdge;
  const auto is_short = less(short_edge, all(NodeRecords::kLongEdge));
  const Wide size_bits = width_of(size);
  const Wide width = size_bits - lesser(size_bits, head & ((1 << NodeRecords::kSpareBits) - 1));
  Record record{choose(is_short, short_edge, head >> kHeadBits), {}};
  auto& [degree, continuations, once, twice, more] = record.counts;
  read_fields<kHeadBits>(bytes, choose(is_short, offset, offset + 1) << 3, width, record.counts);
  continuations += once + twice + twice + more + more + more;
  return record;
}
[[gnu::always_inline]] inline Record read_record(const ListedNodes& nodes, Wide offset, Wide size) {
  Record record{};
  record.edge = read_fields<ListedNodes::kEdgeBits>(nodes.records.unchecked_data(), offset << 3,
                                                    width_of(size | (NodeRecords::kSmall - 1)), record.counts);
  return record;
}

// Reads each query's record, and fills in the answer's columns, kEdge to kMore.
template <class Stored>
void read_records(const Stored& nodes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    checked(nodes.records, get(query[kRecord]), all(NodeRecords::kReach));
    const Record record = read_record(nodes, get(query[kRecord]), get(query[kSize]));
    const auto& [degree, continuations, once, twice, more] = record.counts;
    const Wide edge = (record.edge - get(query[kDescent])) & 0xFF;
    // A context inside an edge is always preceded by the same token, so its degree and every follower's m are 1.
    const auto inside = less(Wide{}, edge);
    const Wide types = once + twice + more;
    put(query[kEdge], edge);
    put(query[kDegree], choose(inside, all(1), degree));
    put(query[kContinuations], choose(inside, types, continuations));
    put(query[kOnce], choose(inside, types, once));
    put(query[kTwice], choose(inside, Wide{}, twice));
    put(query[kMore], choose(inside, Wide{}, more));
  }
}

// Answers `count` node queries, at least one, as Nodes::answer describes.
template <class Stored>
void answer(const Stored& nodes, Cells queries, size_t count) {
  pad<NodeQueries::kInputColumns>(queries, count);
  find_codes(nodes, queries, count);
  find_records(nodes, queries, count);
  read_records(nodes, queries, count);
}

}  // namespace lookup
