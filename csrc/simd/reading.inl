// Defines the loads, stores and checked reads that kernels on `Wide` vectors share.
//
// Only reading.hpp includes this file, through for_each_cpu.inl, which opens a processor's namespace. It needs
// simd/wide.hpp, simd/columns.hpp and store/array.hpp.

// Returns a vector with `value` in every lane.
inline Wide all(u64 value) { return Wide{} + value; }

// Loads kWidth consecutive numbers as a vector.
inline Wide get(const u64* from) {
  Wide value;
  std::memcpy(&value, from, sizeof(Wide));
  return value;
}

// Stores a vector as kWidth consecutive numbers.
inline void put(u64* to, Wide value) { std::memcpy(to, &value, sizeof(Wide)); }

// Returns, in each lane, a mask of the low `width` bits. Widths must be below 64.
inline Wide mask_of(Wide width) { return (all(1) << width) - 1; }

// Fills the unused lanes of the last vector of `count` queries with copies of the last query, so that every lane has a
// valid query. Only the first `Given` columns are copied. `count` must be positive.
template <size_t Given>
[[gnu::always_inline]] inline void pad(Cells queries, size_t count) {
  static constexpr std::array<u64, 8> kPlaces{0, 1, 2, 3, 4, 5, 6, 7};
  const size_t last = (count - 1) % kWidth;
  const Cells query = queries + (count - 1 - last);
  const auto valid = less(get(kPlaces.data()), all(last));
  for (size_t i = 0; i < Given; ++i) put(query[i], choose(valid, get(query[i]), all(query[i][last])));
}

// Calls Array::at for each lane in turn. This is the slow path of `checked`.
template <class T>
[[gnu::cold, gnu::noinline]] void check_each_lane(const Array<T>& array, Wide first, Wide count) {
  std::array<u64, kWidth> firsts{};
  std::array<u64, kWidth> counts{};
  put(firsts.data(), first);
  put(counts.data(), count);
  for (size_t lane = 0; lane < kWidth; ++lane) array.at(firsts[lane], counts[lane]);
}

// Checks for each lane, as Array::at does, that `count` elements from index `first` may be read, and throws FormatError
// if not. Returns the start of the whole array, to gather from.
template <class T>
[[gnu::always_inline]] inline const T* checked(const Array<T>& array, Wide first, Wide count) {
  if (any_less(all(array.trusted_size()), first + count)) [[unlikely]] {
    check_each_lane(array, first, count);
  }
  return array.unchecked_data();
}

// Prefetches `bytes + offset + ahead` for each of the kWidth offsets at `offsets`. The loads of one vector's lanes
// overlap anyway; prefetching overlaps them with the loads of other vectors too.
inline void prefetch(const u8* bytes, const u64* offsets, u64 ahead = 0) {
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kWidth; ++lane) {
    // The address is summed as an integer, because the offsets may not have been checked yet.
    prefetch_line(reinterpret_cast<const void*>(reinterpret_cast<u64>(bytes) + offsets[lane] + ahead));
  }
}

// Returns, in each lane, the bits of `bytes` from bit offset `bit` on. At least the low 57 are valid. Eight bytes are
// read, with no check.
inline Wide bits_at(const u8* bytes, Wide bit) { return gather<1>(bytes, bit >> 3) >> (bit & 7); }

// Returns, in each lane, the element of a PackedInts at `index`, which must be below 2^32. The read is checked.
template <class Packed>
[[gnu::always_inline]] inline Wide element(const Packed& ints, Wide index) {
  const Wide bit = multiply(index, all(ints.width()));
  return bits_at(checked(ints.bytes(), bit >> 3, all(sizeof(u64))), bit) & ((u64{1} << ints.width()) - 1);
}

// Reads a record at bit offset `bit` in each lane, with no check: a header of `HeadBits` bits, and then `Count` fields
// of `width` bits, which go into `fields`. `Count` must be odd. Returns the header in the low bits of a value that the
// caller must mask.
template <u64 HeadBits, size_t Count>
[[gnu::always_inline]] inline Wide read_fields(const u8* bytes, Wide bit, Wide width, Wide (&fields)[Count]) {
  constexpr u64 kWidestPaired = 28;  // Two fields this wide fit the 57 bits of one read.
  const Wide mask = mask_of(width);
  const Wide head = bits_at(bytes, bit);
  bit += HeadBits;
  if (any_less(all(kWidestPaired), width)) [[unlikely]] {
    for (size_t i = 0; i < Count; ++i, bit += width) fields[i] = bits_at(bytes, bit) & mask;
    return head;
  }
  // The first field came with the header, and each further read fetches two fields.
  fields[0] = (head >> HeadBits) & mask;
  bit += width;
#pragma GCC unroll 4
  for (size_t i = 1; i < Count; i += 2, bit += width + width) {
    const Wide pair = bits_at(bytes, bit);
    fields[i] = pair & mask;
    fields[i + 1] = (pair >> width) & mask;
  }
  return head;
}
