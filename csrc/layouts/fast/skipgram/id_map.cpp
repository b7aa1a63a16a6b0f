#include "layouts/fast/skipgram/id_map.hpp"

#include <algorithm>
#include <stdexcept>

#include "util/hash.hpp"

namespace cnlm {

IdMapBuilder::IdMapBuilder(std::span<const Entry> entries, unsigned key_bits, u32 ids)
    : shape_{key_bits, ids, IdMapShape::Kind::kIndexed, 1} {
  // An array is much quicker than a hash table, so it is chosen even if it is several times the size.
  constexpr size_t kMostKeysAnEntry = 8;
  if (key_bits < 32 && size_t{1} << key_bits <= kMostKeysAnEntry * entries.size()) {
    index(entries);
    return;
  }
  shape_.kind = IdMapShape::Kind::kNarrow;
  if (fill<u32>(entries)) return;
  shape_.kind = IdMapShape::Kind::kWide;
  fill<u64>(entries);
}

void IdMapBuilder::index(std::span<const Entry> entries) {
  slots_.assign(round_up(size_t{1} << shape_.key_bits, IdMapShape::kSlotsALine), shape_.ids);
  for (const Entry& entry : entries) slots_[entry.key >> (64 - shape_.key_bits)] = entry.id;
}

template <class Slot>
bool IdMapBuilder::fill(std::span<const Entry> entries) {
  constexpr size_t kSlots = kCacheLine / sizeof(Slot);
  // At these loads, for narrow and for wide slots, few lines are full. A search for an absent key must go on past a
  // full line.
  constexpr size_t kPercentFull = kSlots == 16 ? 68 : 60;
  shape_.homes = entries.size() * 100 / (kPercentFull * kSlots) + 1;

  if (shape_.homes > IdMapShape::kMostLines)
    throw std::invalid_argument("a pattern has too many entries for the fast layout; use the compact one");

  // Counts each line's entries, with the overflow from the line before, to find the longest run of full lines.
  std::vector<u32> used(shape_.homes);
  for (const Entry& entry : entries) ++used[scale_hash(entry.key, shape_.homes)];
  u64 longest_run = 0;
  for (size_t i = 0, run = 0; i < used.size(); ++i) {
    run = used[i] >= kSlots ? run + 1 : 0;
    longest_run = std::max<u64>(longest_run, run);
    if (run > 0 && i + 1 == used.size()) used.push_back(0);
    if (run > 0) used[i + 1] += used[i] - kSlots;
  }
  // Keys with the same tag have homes at least `homes >> (key_bits - tag_bits)` lines apart. If no run of full lines is
  // that long, no search can meet another key's tag, and the map is exact.
  const unsigned tag_bits = 8 * sizeof(Slot) - shape_.id_bits();
  const bool is_exact = tag_bits >= shape_.key_bits || shape_.homes >> (shape_.key_bits - tag_bits) > longest_run;
  if (!is_exact && shape_.kind != IdMapShape::Kind::kWide) return false;

  slots_.assign(used.size() * IdMapShape::kSlotsALine, ~u32{0});
  const auto place = [&](size_t line, size_t slot) {
    return &slots_[(line * kSlots + slot) * sizeof(Slot) / sizeof(u32)];
  };
  constexpr size_t kEntriesAhead = 16;  // How far ahead the entries' lines are prefetched.
  std::ranges::fill(used, 0);
  for (size_t n = 0; n < entries.size(); ++n) {
    prefetch_line(place(scale_hash(entries[std::min(n + kEntriesAhead, entries.size() - 1)].key, shape_.homes), 0));
    const auto slot = static_cast<Slot>(entries[n].key >> (64 - shape_.key_bits) << shape_.id_bits() | entries[n].id);
    size_t i = scale_hash(entries[n].key, shape_.homes);
    for (;; ++i) {
      for (size_t other = 0; !is_exact && other < used[i]; ++other) {
        if ((load<Slot>(place(i, other)) ^ slot) >> shape_.id_bits() == 0)
          throw std::invalid_argument(
              "two patterns have the same hash, so the fast layout would confuse them; use the compact one");
      }
      if (used[i] < kSlots) break;
    }
    std::memcpy(place(i, used[i]++), &slot, sizeof(Slot));
  }
  return true;
}

void IdMapBuilder::write(Writer& out) const {
  out.number(static_cast<u64>(shape_.kind));
  out.number(shape_.homes);
  const auto lines = out.aligned_array<IdMapShape::Line>(slots_.size() / IdMapShape::kSlotsALine);
  std::memcpy(lines.data(), slots_.data(), lines.size_bytes());
}

IdMap::IdMap(Reader& in, unsigned key_bits, u32 ids)
    : IdMapShape{key_bits, ids, static_cast<Kind>(in.number(0, static_cast<u64>(Kind::kWide))),
                 in.number(1, kMostLines)},
      lines(in.aligned_array<Line>()) {
  require_intact((kind != Kind::kIndexed || key_bits < 32) && id_bits() < 32, "a pattern is impossible");
}

}  // namespace cnlm
