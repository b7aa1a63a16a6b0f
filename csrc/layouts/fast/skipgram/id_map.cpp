#include "layouts/fast/skipgram/id_map.hpp"

#include <stdexcept>

namespace cnlm {

IdMapBuilder::IdMapBuilder(std::span<const Entry> entries, unsigned key_bits, u32 ids)
    : shape_{key_bits, ids, false, 0} {
  if (shape_.id_bits() < 32 && fill<u32>(entries)) return;
  shape_.is_wide = true;
  fill<u64>(entries);
}

template <class Slot>
bool IdMapBuilder::fill(std::span<const Entry> entries) {
  constexpr size_t kSlots = kCacheLine / sizeof(Slot);
  // Few enough buckets are then full, at which a search for an absent key must go on.
  constexpr size_t kPercentFull = kSlots == 16 ? 68 : 60;
  shape_.homes = entries.size() * 100 / (kPercentFull * kSlots) + 1;

  std::vector<u32> used(shape_.homes);
  for (const Entry& entry : entries) ++used[scale_hash(entry.key, shape_.homes)];
  u64 longest_run = 0;
  for (size_t i = 0, run = 0; i < used.size(); ++i) {
    run = used[i] >= kSlots ? run + 1 : 0;
    longest_run = std::max<u64>(longest_run, run);
    if (run > 0 && i + 1 == used.size()) used.push_back(0);
    if (run > 0) used[i + 1] += used[i] - kSlots;
  }
  // Keys with the same tag have homes at least this far apart, and must not meet in a run of full buckets.
  const unsigned tag_bits = 8 * sizeof(Slot) - shape_.id_bits();
  const bool is_exact = tag_bits >= shape_.key_bits || shape_.homes >> (shape_.key_bits - tag_bits) > longest_run;
  if (!is_exact && !shape_.is_wide) return false;

  IdMapShape::Line free;
  free.fill(0xFF);
  lines_.assign(used.size(), free);
  std::ranges::fill(used, 0);
  for (size_t n = 0; n < entries.size(); ++n) {
    prefetch_line(&lines_[scale_hash(entries[std::min(n + 16, entries.size() - 1)].key, shape_.homes)]);
    const auto slot = static_cast<Slot>(entries[n].key >> (64 - shape_.key_bits) << shape_.id_bits() | entries[n].id);
    size_t i = scale_hash(entries[n].key, shape_.homes);
    for (;; ++i) {
      for (size_t other = 0; !is_exact && other < used[i]; ++other) {
        if ((load<Slot>(&lines_[i][other * sizeof(Slot)]) ^ slot) >> shape_.id_bits() == 0)
          throw std::invalid_argument(
              "two patterns have the same hash, so the fast layout would confuse them; use the compact one");
      }
      if (used[i] < kSlots) break;
    }
    std::memcpy(&lines_[i][used[i]++ * sizeof(Slot)], &slot, sizeof(Slot));
  }
  return true;
}

void IdMapBuilder::write(Writer& out) const {
  out.number(shape_.is_wide ? 1 : 0);
  out.number(shape_.homes);
  std::ranges::copy(lines_, out.aligned_array<IdMapShape::Line>(lines_.size()).begin());
}

IdMap::IdMap(Reader& in, unsigned key_bits, u32 ids)
    : shape_{key_bits, ids, in.number(0, 1) != 0, in.number(1, ~u32{0})},
      spare_bits_(64 - key_bits),
      id_bits_(shape_.id_bits()),
      lines_(in.aligned_array<IdMapShape::Line>()) {}

}  // namespace cnlm
