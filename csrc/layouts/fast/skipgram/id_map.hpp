// A map from a pattern's keys to small ids, which nearly always answers from one cache line. It is part of the file
// format.
//
// A key is spread evenly over the top `key_bits` of a 64-bit number. If few keys are possible, the map is an array that
// is indexed by key. Otherwise it is a hash table: the key's high bits choose a line, and a slot in that line holds the
// key's low bits, which are its tag, above the id.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "store/sections.hpp"
#include "succinct/bits.hpp"

namespace cnlm {

// The sizes and form of a map, which its builder and its readers share.
struct IdMapShape {
  // kIndexed is an array of ids. kNarrow is a hash table with slots of 32 bits. kWide has slots of 64 bits, for when 32
  // would not tell all keys apart.
  enum class Kind : u8 { kIndexed, kNarrow, kWide };
  // One cache line of slots, which fill from the first. A free slot is all ones. An entry that finds its line full goes
  // to the next line.
  using Line = std::array<u32, kCacheLine / sizeof(u32)>;
  static constexpr u32 kSlotsALine = std::tuple_size_v<Line>;  // A wide slot counts as two.
  static constexpr u64 kMostLines = ~u32{0} / kSlotsALine;     // Keeps a slot's index within 32 bits.

  unsigned key_bits;  // How many of a key's top bits are used.
  u32 ids;            // The number of ids, which is also the id that an absent key gets.
  Kind kind;
  u64 homes;  // The number of lines that a key can hash to. Overflow may add lines after them.

  // Returns how many low bits of a slot hold the id.
  unsigned id_bits() const { return bits_for(ids | 1); }
};

// Builds a map in memory, as the quickest kind that suits its keys, and writes it for IdMap to read.
class IdMapBuilder {
 public:
  struct Entry {
    u64 key;
    u32 id;
  };

  IdMapBuilder() = default;
  // Builds the map of `entries`, whose keys must be distinct and whose ids must be below `ids`. Throws
  // std::invalid_argument if there are too many entries, or if even wide slots would confuse two keys.
  IdMapBuilder(std::span<const Entry> entries, unsigned key_bits, u32 ids);
  // Writes the kind, the number of homes and the lines. The reader must know `key_bits` and `ids` by other means.
  void write(Writer& out) const;

 private:
  // Builds the map as an array that is indexed by key.
  void index(std::span<const Entry> entries);
  // Builds the map as a hash table of `Slot`s. Returns false, and places nothing, if narrow slots could confuse two
  // keys.
  template <class Slot>
  bool fill(std::span<const Entry> entries);

  IdMapShape shape_{};
  std::vector<u32> slots_;  // All the lines, end to end.
};

// A view of a map in a model file. The look-ups are in id_lookup.inl.
struct IdMap : IdMapShape {
  // Reads what IdMapBuilder::write wrote, given the builder's `key_bits` and `ids`. Throws FormatError on damage.
  IdMap(Reader& in, unsigned key_bits, u32 ids);

  Array<Line> lines;
};

}  // namespace cnlm
