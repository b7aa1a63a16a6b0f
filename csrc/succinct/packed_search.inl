// Defines the kernel of PackedInts::search. All the binary searches take each step together, so that their loads
// overlap.
//
// Only packed_search.cpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It
// needs simd/reading.hpp and succinct/packed_ints.hpp.

namespace searching {

using enum RankQueries::Column;

// A search with no more than this many elements left stops prefetching, since its next probe is near its last.
constexpr u64 kNearbyElements = 16;

// Prefetches the element at each lane's `index`. Overwrites the queries' kOffset column.
inline void prefetch_element(const PackedInts& ints, Wide index, Cells query) {
  put(query[kOffset], multiply(index, all(ints.width())) >> 3);
  prefetch(ints.bytes().unchecked_data(), query[kOffset]);
}

// Answers `count` queries, at least one, as PackedInts::search describes. During the search, kLow is the first element
// still in question, and kHigh is the number of such elements.
inline void search(const PackedInts& ints, Cells queries, size_t count) {
  pad<RankQueries::kInputColumns>(queries, count);
  Wide most{};  // Has as many bits as the longest search has steps.
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide size = (get(query[kHigh]) - get(query[kLow])) & 0xFFFFFFFF;
    put(query[kHigh], size);
    most |= size - lesser(size, all(1));
    prefetch_element(ints, get(query[kLow]) + (size >> 1), query);
  }
  for (; any_less(Wide{}, most); most >>= 1) {
    for (size_t i = 0; i < count; i += kWidth) {
      const Cells query = queries + i;
      const Wide size = get(query[kHigh]);
      if (!any_less(all(1), size)) continue;
      const Wide middle = get(query[kLow]) + (size >> 1);
      const Wide low = choose(less(get(query[kTarget]), element(ints, middle)), get(query[kLow]), middle);
      const Wide rest = size - (size >> 1);
      put(query[kLow], low);
      put(query[kHigh], rest);
      if (any_less(all(kNearbyElements), rest)) prefetch_element(ints, low + (rest >> 1), query);
    }
  }
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide remainder = get(query[kTarget]) - element(ints, get(query[kLow]));
    put(query[kTarget], choose(less(Wide{}, get(query[kHigh])), remainder, all(~u64{0})));
  }
}

}  // namespace searching
