// See reading.hpp.

inline Wide all(u64 value) { return Wide{} + value; }

inline Wide get(const u64* from) {
  Wide value;
  std::memcpy(&value, from, sizeof(Wide));
  return value;
}

inline void put(u64* to, Wide value) { std::memcpy(to, &value, sizeof(Wide)); }

inline Wide mask_of(Wide width) { return (all(1) << width) - 1; }

// Copies the first columns of the last query to the rest of its vector, so that every lane has a valid one.
template <size_t Given>
[[gnu::always_inline]] inline void pad(Cells queries, size_t count) {
  static constexpr std::array<u64, 8> kPlaces{0, 1, 2, 3, 4, 5, 6, 7};
  const size_t last = (count - 1) % kWidth;
  const Cells query = queries + (count - 1 - last);
  const auto valid = less(get(kPlaces.data()), all(last));
  for (size_t i = 0; i < Given; ++i) put(query[i], choose(valid, get(query[i]), all(query[i][last])));
}

template <class T>
[[gnu::cold, gnu::noinline]] void check_each_lane(const Array<T>& array, Wide first, Wide count) {
  std::array<u64, kWidth> firsts{};
  std::array<u64, kWidth> counts{};
  put(firsts.data(), first);
  put(counts.data(), count);
  for (size_t lane = 0; lane < kWidth; ++lane) array.at(firsts[lane], counts[lane]);
}

// Array::at for every lane. Returns the start of the array, to gather from.
template <class T>
[[gnu::always_inline]] inline const T* checked(const Array<T>& array, Wide first, Wide count) {
  if (any_less(all(array.trusted_size()), first + count)) [[unlikely]] {
    check_each_lane(array, first, count);
  }
  return array.unchecked_data();
}

// The lanes' loads overlap anyway. This overlaps them with those of the other vectors too.
inline void prefetch(const u8* bytes, const u64* offsets, u64 ahead = 0) {
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kWidth; ++lane) {
    // Integer arithmetic, because the offsets may not have been checked yet.
    prefetch_line(reinterpret_cast<const void*>(reinterpret_cast<u64>(bytes) + offsets[lane] + ahead));
  }
}

// At least 57 bits, from a bit offset on.
inline Wide bits_at(const u8* bytes, Wide bit) { return gather<1>(bytes, bit >> 3) >> (bit & 7); }

// An element of PackedInts, at an index below 2^32.
template <class Packed>
[[gnu::always_inline]] inline Wide element(const Packed& ints, Wide index) {
  const Wide bit = multiply(index, all(ints.width()));
  return bits_at(checked(ints.bytes(), bit >> 3, all(sizeof(u64))), bit) & ((u64{1} << ints.width()) - 1);
}

// Reads a header of `HeadBits` bits, and an odd number of fields of one width after it.
template <u64 HeadBits, size_t Count>
[[gnu::always_inline]] inline Wide read_fields(const u8* bytes, Wide bit, Wide width, Wide (&fields)[Count]) {
  const Wide mask = mask_of(width);
  const Wide head = bits_at(bytes, bit);
  bit += HeadBits;
  if (any_less(all(28), width)) [[unlikely]] {
    for (size_t i = 0; i < Count; ++i, bit += width) fields[i] = bits_at(bytes, bit) & mask;
    return head;
  }
  // Two fields fit one read.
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
