// Looks up many keys in an IdMap, in two stages, of which the first prefetches for the second.

namespace fast_skipgram {

using Slots = u32 __attribute__((vector_size(sizeof(IntLanes))));

template <class ValueOf>
CNLM_INLINE IntLanes gathered(ValueOf value_of) {
  const auto at = [&](size_t lane) { return static_cast<int>(value_of(lane)); };
  return IntLanes{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
}

// Eight places in an array, all of which may be read unchecked.
template <class T>
CNLM_INLINE std::array<u32, kLanes> checked(const Array<T>& array, const IntLanes& ids) {
  std::array<u32, kLanes> places;
  store_at(&places, ids);
  asm("" : "+m"(places));  // To load them is quicker than to extract them.
  const auto trusted = static_cast<u32>(std::min<size_t>(array.trusted_size(), ~u32{0}));
  if (lane_bits(reinterpret_cast<Slots>(ids) >= trusted) != 0) [[unlikely]] {
#pragma GCC unroll 1
    for (const u32 place : places) array.element(place);
  }
  return places;
}

// `count` is a multiple of kLanes.
inline void aim(const IdMap& map, const u64* keys, size_t count, IdProbes& probes) {
  const unsigned spare_bits = 64 - map.key_bits;
  if (map.kind == IdMap::Kind::kIndexed) {
    constexpr size_t kSlots = IdMap::Line().size();
    for (size_t i = 0; i < count; ++i) {
      const u64 index = keys[i] >> spare_bits;
      prefetch_line(probes.places[i] = &map.lines.element(index / kSlots)[index % kSlots]);
    }
    return;
  }
  const unsigned id_bits = map.id_bits();
  const u64 homes = map.homes;
  for (size_t i = 0; i < count; ++i) {
    prefetch_line(probes.places[i] = map.lines.element(scale_hash(keys[i], homes)).data());
    probes.tags[i] = keys[i] >> spare_bits << id_bits;
  }
}

template <class Slot>
u32 search_from(const IdMap& map, const u32* place, u64 tag) {
  const auto* line = reinterpret_cast<const IdMap::Line*>(place);
  for (auto i = static_cast<size_t>(line - map.lines.unchecked_data());; ++i) {
    const auto slots = load<std::array<Slot, kCacheLine / sizeof(Slot)>>(&map.lines.element(i));
    Slot id = map.ids;
    for (const Slot slot : slots) id = std::min<Slot>(id, slot ^ static_cast<Slot>(tag));
    if ((id < map.ids) | (slots.back() == static_cast<Slot>(~Slot{0}))) return static_cast<u32>(id);
  }
}

// A slot that has the tag differs from it by its id, and any other by more. So the least difference is the answer.
CNLM_INLINE Slots find_narrow(const IdMap& map, const IdProbes& probes, size_t first) {
  const auto least = [](const Slots& a, const Slots& b) { return a < b ? a : b; };
  Slots rows[kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const u32* const line = probes.places[first + lane];
    const u32 tag = load<u32>(&probes.tags[first + lane]);
    rows[lane] = least(lanes_at<Slots>(line) ^ tag, lanes_at<Slots>(line + kLanes) ^ tag);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; ++i) {
    const Slots a = rows[2 * i];
    const Slots b = rows[2 * i + 1];
    rows[i] = least(CNLM_SHUFFLE(a, b, 0, 8, 1, 9, 4, 12, 5, 13), CNLM_SHUFFLE(a, b, 2, 10, 3, 11, 6, 14, 7, 15));
  }
#pragma GCC unroll 2
  for (size_t i = 0; i < 2; ++i) {
    const Slots a = rows[2 * i];
    const Slots b = rows[2 * i + 1];
    rows[i] = least(CNLM_SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13), CNLM_SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15));
  }
  return least(least(CNLM_SHUFFLE(rows[0], rows[1], 0, 1, 2, 3, 8, 9, 10, 11),
                     CNLM_SHUFFLE(rows[0], rows[1], 4, 5, 6, 7, 12, 13, 14, 15)),
               Slots{} + map.ids);
}

// The ids are at most `map.ids`.
inline void find(const IdMap& map, const IdProbes& probes, size_t count, u32* ids) {
  const u32 absent = map.ids;
  if (map.kind == IdMap::Kind::kIndexed) {
    for (size_t i = 0; i < count; ++i) ids[i] = std::min(*probes.places[i], absent);
  } else if (map.kind == IdMap::Kind::kWide) {
    for (size_t i = 0; i < count; ++i) ids[i] = search_from<u64>(map, probes.places[i], probes.tags[i]);
  } else {
    u64 unsettled = 0;
    for (size_t first = 0; first < count; first += kLanes) {
      const Slots found = find_narrow(map, probes, first);
      const IntLanes last_slots = gathered([&](size_t lane) { return probes.places[first + lane][2 * kLanes - 1]; });
      unsettled |= u64{lane_bits((found == absent) & (last_slots != -1))} << first;
      store_at(ids + first, found);
    }
    matching::for_each(unsettled, [&](size_t i) { ids[i] = search_from<u32>(map, probes.places[i], probes.tags[i]); });
  }
}

}  // namespace fast_skipgram
