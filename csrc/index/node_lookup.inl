// Nodes::answer, in stages as KeySet::answer is.

#include "succinct/ranked_bits.inl"

namespace lookup {

using enum NodeQueries::Column;

inline void find_codes(const Nodes& table, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const RankedBit entry = ranked_bit(table.has_code, get(query[kSlot]));
    put(query[kCodeRank], entry.ones_before);
    prefetch(table.codes.unchecked_data(), query[kCodeRank]);
    // A leaf's slot may belong to a node above it.
    put(query[kHasCode], lesser(entry.bit, get(query[kSize]) - 1));
  }
}

inline void find_records(const Nodes& table, Cells queries, size_t count) {
  const Wide first_shared = all(Nodes::kGroupNodes);
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide rank = get(query[kCodeRank]);
    const Wide size = get(query[kSize]);
    const Wide stored = gather<1>(checked(table.codes, rank, all(sizeof(u64))), rank) & 0xFF;
    const Wide code = choose(less(Wide{}, get(query[kHasCode])), stored, first_shared);
    const Wide group = element(table.groups, rank / Nodes::kGroupNodes);
    const Wide dictionary = multiply(look_up(table.dictionaries, size & (Nodes::kSmall - 1)), all(Nodes::kSmallBytes));
    const Wide small =
        choose(less(code, first_shared), group, dictionary - Nodes::kGroupNodes * u64{Nodes::kSmallBytes}) +
        multiply(code, all(Nodes::kSmallBytes));
    Wide large = group + code;
    large = choose(less(all(Nodes::kLargestWithUnit1), size), large + code, large);
    large = choose(less(all(Nodes::kLargestWithUnit2), size), large + code, large);
    put(query[kRecord], choose(less(size, all(Nodes::kSmall)), small, large));
    prefetch(table.records.unchecked_data(), query[kRecord]);
  }
}

inline void read_records(const Nodes& table, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide offset = get(query[kRecord]);
    const u8* records = checked(table.records, offset, all(Nodes::kRecordReach));
    Wide fields[5];
    const Wide head = read_fields<8>(records, offset << 3, width_of(get(query[kSize]) | (Nodes::kSmall - 1)), fields);
    const Wide edge = (head - get(query[kDescent])) & 0xFF;
    // Inside an edge there is one child, so every m is 1.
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

inline void answer(const Nodes& table, Cells queries, size_t count) {
  pad<3>(queries, count);
  find_codes(table, queries, count);
  find_records(table, queries, count);
  read_records(table, queries, count);
}

}  // namespace lookup
