// Defines the kernel of Nodes::answer. Each step, from slot to code to record, is a loop of its own over all the
// queries, so that their loads overlap. nodes.hpp describes the encoding.
//
// Only nodes.cpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It needs
// simd/reading.hpp and index/nodes.hpp.

#include "succinct/ranked_bits.inl"

namespace lookup {

using enum NodeQueries::Column;

// Sets each query's kHasCode and kCodeRank from its slot, and prefetches its code.
inline void find_codes(const Nodes& nodes, Cells queries, size_t count) {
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
inline void find_records(const Nodes& nodes, Cells queries, size_t count) {
  // This code means the first record in the dictionary of a size, which is also what a node with no code gets.
  const Wide first_shared = all(Nodes::kGroupNodes);
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide rank = get(query[kCodeRank]);
    const Wide size = get(query[kSize]);
    const Wide stored = gather<1>(checked(nodes.codes, rank, all(sizeof(u64))), rank) & 0xFF;
    const Wide code = choose(less(Wide{}, get(query[kHasCode])), stored, first_shared);
    const Wide group = element(nodes.groups, rank / Nodes::kGroupNodes);
    const Wide dictionary = multiply(look_up(nodes.dictionaries, size & (Nodes::kSmall - 1)), all(Nodes::kSmallBytes));
    const Wide small =
        choose(less(code, first_shared), group, dictionary - Nodes::kGroupNodes * u64{Nodes::kSmallBytes}) +
        multiply(code, all(Nodes::kSmallBytes));
    Wide large = group + code;
    large = choose(less(all(Nodes::kLargestWithUnit1), size), large + code, large);
    large = choose(less(all(Nodes::kLargestWithUnit2), size), large + code, large);
    put(query[kRecord], choose(less(size, all(Nodes::kSmall)), small, large));
    prefetch(nodes.records.unchecked_data(), query[kRecord]);
  }
}

// Reads each query's record, and fills in the answer's columns, kEdge to kMore.
inline void read_records(const Nodes& nodes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide offset = get(query[kRecord]);
    const u8* records = checked(nodes.records, offset, all(Nodes::kRecordReach));
    Wide fields[5];  // The degree, and then the four fields of FollowerCounts.
    const Wide head =
        read_fields<Nodes::kEdgeBits>(records, offset << 3, width_of(get(query[kSize]) | (Nodes::kSmall - 1)), fields);
    const Wide edge = (head - get(query[kDescent])) & 0xFF;
    // A context inside an edge is always preceded by the same token, so its degree and every follower's m are 1.
    const auto inside = less(Wide{}, edge);
    const Wide types = fields[2] + fields[3] + fields[4];
    put(query[kEdge], edge);
    put(query[kDegree], choose(inside, all(1), fields[0]));
    put(query[kContinuations], choose(inside, types, fields[1]));
    put(query[kOnce], choose(inside, types, fields[2]));
    put(query[kTwice], choose(inside, Wide{}, fields[3]));
    put(query[kMore], choose(inside, Wide{}, fields[4]));
  }
}

// Answers `count` node queries, at least one, as Nodes::answer describes.
inline void answer(const Nodes& nodes, Cells queries, size_t count) {
  pad<NodeQueries::kInputColumns>(queries, count);
  find_codes(nodes, queries, count);
  find_records(nodes, queries, count);
  read_records(nodes, queries, count);
}

}  // namespace lookup
