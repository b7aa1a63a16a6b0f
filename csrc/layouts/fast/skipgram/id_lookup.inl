// Looks up many keys in an IdMap in two steps: `start_probes` prefetches their lines, and later `find` reads them.
//
// predicting.inl includes this file in a processor's namespace, after matching.inl and borrowing.inl. It needs
// model.hpp, and that namespace's functions from simd/lane_tricks.hpp.

namespace fast_skipgram {

// A vector of eight unsigned 32-bit numbers.
using Slots = u32 __attribute__((vector_size(sizeof(IntLanes))));

// Returns the vector whose lane i is `value_of(i)`.
template <class ValueOf>
CNLM_INLINE IntLanes gathered(ValueOf value_of) {
  const auto at = [&](size_t lane) { return static_cast<int>(value_of(lane)); };
  return IntLanes{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
}

// Checks eight indexes into `array`, and returns them, so that the caller can read those elements unchecked. Throws
// FormatError if an index is out of range or its element is damaged.
template <class T>
CNLM_INLINE std::array<u32, kLanes> checked(const Array<T>& array, const IntLanes& ids) {
  std::array<u32, kLanes> places;
  store_at(&places, ids);
  asm("" : "+m"(places));  // Forces them into memory, since loading a lane is quicker than extracting it.
  const auto trusted = static_cast<u32>(std::min<size_t>(array.trusted_size(), ~u32{0}));
  if (lane_bits(reinterpret_cast<Slots>(ids) >= trusted) != 0) [[unlikely]] {
#pragma GCC unroll 1
    for (const u32 place : places) array.element(place);
  }
  return places;
}

// Returns a pointer to the 32-bit slot at `place`, whose line must already have been checked.
inline const u32* slot_at(const IdMap& map, u32 place) {
  return reinterpret_cast<const u32*>(map.lines.unchecked_data()) + place;
}

// Checks the lines at which the first `count` probes start, and prefetches them.
inline void check_and_prefetch(const IdMap& map, const IdProbes& probes, size_t count) {
  for (size_t first = 0; first < count; first += kLanes) {
    checked(map.lines, reinterpret_cast<IntLanes>(lanes_at<Slots>(&probes.places[first]) / IdMap::kSlotsALine));
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) prefetch_line(slot_at(map, probes.places[first + lane]));
  }
}

// Returns where the search for a key starts, and what it looks for.
inline IdProbe probe_of(const IdMapShape& map, u64 key) {
  const u64 bits = key >> (64 - map.key_bits);
  const u64 place = map.kind == IdMap::Kind::kIndexed ? bits : scale_hash(key, map.homes) * IdMap::kSlotsALine;
  return {static_cast<u32>(place), bits << map.id_bits()};
}

// Returns the probe for one key, and prefetches its line.
inline IdProbe start_probe(const IdMap& map, u64 key) {
  const IdProbe probe = probe_of(map, key);
  map.lines.prefetch(probe.place / IdMap::kSlotsALine);
  return probe;
}

// Sets `probes` to the place and tag of each of `count` keys, and prefetches their lines. `count` must be a multiple of
// kLanes.
inline void start_probes(const IdMap& map, const u64* keys, size_t count, IdProbes& probes) {
  const IdMapShape shape = map;  // A copy stays in registers, whatever is stored to `probes`.
  for (size_t i = 0; i < count; ++i) {
    const IdProbe probe = probe_of(shape, keys[i]);
    probes.places[i] = probe.place;
    probes.tags[i] = static_cast<u32>(probes.wide_tags[i] = probe.tag);
  }
  check_and_prefetch(map, probes, count);
}

// Prefetches the cache line of each key and notes its probe, eight at a time, from the top halves of keys that have at
// most 32 bits. The map must not be wide.
inline void start_probes(const IdMap& map, const u32* keys, size_t count, IdProbes& probes) {
  const unsigned spare_bits = 32 - map.key_bits;
  const unsigned id_bits = map.id_bits();
  for (size_t first = 0; first < count; first += kLanes) {
    const auto some = lanes_at<Slots>(keys + first);
    if (map.kind == IdMap::Kind::kIndexed) {
      store_at(&probes.places[first], some >> spare_bits);
    } else {
      const IntLanes homes = high_products(reinterpret_cast<IntLanes>(some), static_cast<u32>(map.homes));
      store_at(&probes.places[first], reinterpret_cast<Slots>(homes) * IdMap::kSlotsALine);
      store_at(&probes.tags[first], some >> spare_bits << id_bits);
    }
  }
  check_and_prefetch(map, probes, count);
}

// Returns the id of the key with this tag, or `map.ids` if the key is absent. Searches from the line at `place` up to
// the first line that is not full.
template <class Slot>
u32 search_from(const IdMap& map, u32 place, Slot tag) {
  for (size_t i = place / IdMap::kSlotsALine;; ++i) {
    const auto slots = load<std::array<Slot, kCacheLine / sizeof(Slot)>>(&map.lines.element(i));
    Slot id = map.ids;
    for (const Slot slot : slots) id = std::min<Slot>(id, slot ^ tag);
    if ((id < map.ids) | (slots.back() == static_cast<Slot>(~Slot{0}))) return static_cast<u32>(id);
  }
}

// Returns the id of one probe's key, or `map.ids` if the key is absent.
inline u32 find(const IdMap& map, IdProbe probe) {
  if (map.kind == IdMap::Kind::kNarrow) return search_from(map, probe.place, static_cast<u32>(probe.tag));
  if (map.kind == IdMap::Kind::kWide) return search_from(map, probe.place, probe.tag);
  return std::min(map.lines.element(probe.place / IdMap::kSlotsALine)[probe.place % IdMap::kSlotsALine], map.ids);
}

// Returns the ids for the eight probes from `first`, looking only in their home lines, with `map.ids` for a key that is
// not there. XOR with the tag turns the matching slot into its id and any other slot into more, so the least result is
// the answer.
CNLM_INLINE Slots find_narrow(const IdMap& map, const IdProbes& probes, size_t first) {
  const auto least = [](const Slots& a, const Slots& b) { return a < b ? a : b; };
  Slots minima[kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const u32* const line = slot_at(map, probes.places[first + lane]);
    const u32 tag = probes.tags[first + lane];
    minima[lane] = least(lanes_at<Slots>(line) ^ tag, lanes_at<Slots>(line + kLanes) ^ tag);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; ++i) {
    const Slots a = minima[2 * i];
    const Slots b = minima[2 * i + 1];
    minima[i] = least(CNLM_SHUFFLE(a, b, 0, 8, 1, 9, 4, 12, 5, 13), CNLM_SHUFFLE(a, b, 2, 10, 3, 11, 6, 14, 7, 15));
  }
#pragma GCC unroll 2
  for (size_t i = 0; i < 2; ++i) {
    const Slots a = minima[2 * i];
    const Slots b = minima[2 * i + 1];
    minima[i] = least(CNLM_SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13), CNLM_SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15));
  }
  return least(least(CNLM_SHUFFLE(minima[0], minima[1], 0, 1, 2, 3, 8, 9, 10, 11),
                     CNLM_SHUFFLE(minima[0], minima[1], 4, 5, 6, 7, 12, 13, 14, 15)),
               Slots{} + map.ids);
}

// Finishes the first `count` probes that `start_probes` began, and writes each key's id to `ids`. An absent key gets
// `map.ids`, and no id is greater.
inline void find(const IdMap& map, const IdProbes& probes, size_t count, u32* ids) {
  const u32 absent = map.ids;
  if (map.kind == IdMap::Kind::kIndexed) {
    for (size_t i = 0; i < count; ++i) ids[i] = std::min(*slot_at(map, probes.places[i]), absent);
  } else if (map.kind == IdMap::Kind::kWide) {
    for (size_t i = 0; i < count; ++i) ids[i] = search_from(map, probes.places[i], probes.wide_tags[i]);
  } else {
    // The set of probes that missed in a full line, and so must search the next lines.
    u64 unsettled = 0;
    for (size_t first = 0; first < count; first += kLanes) {
      const Slots found = find_narrow(map, probes, first);
      const IntLanes last_slots =
          gathered([&](size_t lane) { return slot_at(map, probes.places[first + lane])[IdMap::kSlotsALine - 1]; });
      unsettled |= u64{lane_bits((found == absent) & (last_slots != -1))} << first;
      store_at(ids + first, found);
    }
    matching::for_each(unsettled, [&](size_t i) { ids[i] = search_from(map, probes.places[i], probes.tags[i]); });
  }
}

}  // namespace fast_skipgram
