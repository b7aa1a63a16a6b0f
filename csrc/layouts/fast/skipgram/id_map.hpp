// A table from a pattern's keys to small ids, which answers from one cache line. Part of the file format.
//
// A key is a number spread evenly over the top bits of 64. If there are few that it could be, it is an index.
// Otherwise its high bits choose a line, and a slot there holds its low bits above the id.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "store/sections.hpp"
#include "succinct/bits.hpp"

namespace cnlm {

struct IdMapShape {
  // Slots have 32 bits, or in a wide map 64, where 32 would not tell all keys apart.
  enum class Kind : u8 { kIndexed, kNarrow, kWide };
  // A free slot is all ones, and slots fill from the first. An entry that finds its line full goes to the next.
  using Line = std::array<u32, kCacheLine / sizeof(u32)>;
  static constexpr u32 kSlotsALine = std::tuple_size_v<Line>;
  static constexpr u64 kMostLines = ~u32{0} / kSlotsALine;

  unsigned key_bits;
  u32 ids;  // This one means that a key is absent.
  Kind kind;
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
  void index(std::span<const Entry> entries);
  template <class Slot>
  bool fill(std::span<const Entry> entries);

  IdMapShape shape_{};
  std::vector<u32> words_;
};

// id_lookup.inl reads it.
struct IdMap : IdMapShape {
  IdMap(Reader& in, unsigned key_bits, u32 ids);

  Array<Line> lines;
};

}  // namespace cnlm
