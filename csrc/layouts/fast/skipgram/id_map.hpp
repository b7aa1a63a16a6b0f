// A hash table from a pattern's keys to small ids, which answers from one cache line with no branch on the answer.
// Part of the file format.
//
// A key is a number spread evenly over the top bits of 64. Its high bits choose its bucket, and a slot holds its low
// bits above the id. Slots have 32 bits if that tells all keys apart, and 64 otherwise.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "simd/lanes.hpp"
#include "store/sections.hpp"
#include "succinct/bits.hpp"
#include "util/hash.hpp"

namespace cnlm {

struct IdMapShape {
  // A free slot is all ones, and slots fill from the first. An entry that finds its bucket full goes to the next.
  using Line = std::array<u8, kCacheLine>;

  unsigned key_bits;
  u32 ids;  // This one means that a key is absent.
  bool is_wide;
  u64 homes;

  unsigned id_bits() const { return bits_for(ids | 1); }
};

class IdMapBuilder {
 public:
  struct Entry {
    u64 key;
    u32 id;
  };

  IdMapBuilder() = default;
  IdMapBuilder(std::span<const Entry> entries, unsigned key_bits, u32 ids);
  void write(Writer& out) const;

 private:
  template <class Slot>
  bool fill(std::span<const Entry> entries);

  IdMapShape shape_{};
  std::vector<IdMapShape::Line> lines_;
};

class IdMap {
 public:
  IdMap(Reader& in, unsigned key_bits, u32 ids);

  bool is_wide() const { return shape_.is_wide; }
  CNLM_INLINE void prefetch(u64 key) const { lines_.prefetch(scale_hash(key, shape_.homes)); }

  // `Slot` is u64 if the map is wide, and otherwise u32.
  template <class Slot>
  CNLM_INLINE u32 find(u64 key) const {
    const auto tag = static_cast<Slot>(key >> spare_bits_ << id_bits_);
    for (size_t i = scale_hash(key, shape_.homes);; ++i) {
      const u8* line = lines_.element(i).data();
      const Slot id = std::min<Slot>(least_difference(line, tag), shape_.ids);
      const bool is_full = load<Slot>(line + kCacheLine - sizeof(Slot)) != static_cast<Slot>(~Slot{0});
      if (!(is_full & (id == shape_.ids))) [[likely]] {
        return static_cast<u32>(id);
      }
    }
  }

 private:
  CNLM_INLINE static u32 least_difference(const u8* line, u32 tag) {
    using Slots = u32 __attribute__((vector_size(sizeof(IntLanes))));
    Slots a = lanes_at<Slots>(line) ^ tag;
    Slots b = lanes_at<Slots>(line + sizeof(Slots)) ^ tag;
    a = a < b ? a : b;
    b = CNLM_SHUFFLE(a, a, 4, 5, 6, 7, 0, 1, 2, 3);
    a = a < b ? a : b;
    b = CNLM_SHUFFLE(a, a, 2, 3, 0, 1, 6, 7, 4, 5);
    a = a < b ? a : b;
    b = CNLM_SHUFFLE(a, a, 1, 0, 3, 2, 5, 4, 7, 6);
    a = a < b ? a : b;
    return a[0];
  }
  CNLM_INLINE static u64 least_difference(const u8* line, u64 tag) {
    u64 least = ~u64{0};
#pragma GCC unroll 8
    for (size_t i = 0; i < kCacheLine; i += sizeof(u64)) least = std::min(least, load<u64>(line + i) ^ tag);
    return least;
  }

  IdMapShape shape_;
  unsigned spare_bits_;
  unsigned id_bits_;
  Array<IdMapShape::Line> lines_;
};

}  // namespace cnlm
