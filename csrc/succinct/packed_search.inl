// PackedInts::search. All the binary searches take each step together, so that their loads overlap.

namespace searching {

using enum RankQueries::Column;

inline void prefetch_element(const PackedInts& ints, Wide index, Cells query) {
  put(query[kOffset], multiply(index, all(ints.width())) >> 3);
  prefetch(ints.bytes().unchecked_data(), query[kOffset]);
}

// Meanwhile kHigh is the number of elements still in question.
inline void search(const PackedInts& ints, Cells queries, size_t count) {
  pad<3>(queries, count);
  Wide most{};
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
      if (any_less(all(16), rest)) prefetch_element(ints, low + (rest >> 1), query);
    }
  }
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide remainder = get(query[kTarget]) - element(ints, get(query[kLow]));
    put(query[kTarget], choose(less(Wide{}, get(query[kHigh])), remainder, all(~u64{0})));
  }
}

}  // namespace searching
