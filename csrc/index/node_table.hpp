// The tree's nodes, found by slot_of, without any search.
//
// A node's size is known before it is looked up, and tells how wide its fields are. Small nodes repeat a
// few signatures, which a dictionary for each size holds; the commonest of a size is not stored at all.
// Other nodes take a code byte, which points into that dictionary or at a record near their group's.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "index/node.hpp"
#include "succinct/packed_ints.hpp"
#include "succinct/ranked_bits.hpp"
#include "util/interner.hpp"

namespace cnlm {

struct Signature {
  u32 size;
  u32 edge;  // Its depth less its parent's, less one.
  u32 degree;
  Followers followers;
};

// The nodes whose slots lie in one range of rows.
struct NodeChunk {
  Interner<Signature> signatures;
  std::span<u32> slots;  // An id in `signatures` plus one, or 0.
};

class NodeTable {
 public:
  static void write(Writer& out, std::span<const NodeChunk> chunks);

  explicit NodeTable(Reader& in);

  // A look-up under way. As in KeySet, each step prefetches for the next.
  struct Probe {
    u32 size;
    u32 slot;  // Later, the node's rank among those with a code.
    bool coded;
    u64 record;
  };

  Probe start(u32 begin, u32 end, u32 parent_begin) const {
    const u32 slot = slot_of(begin, end, parent_begin);
    has_code_.prefetch(slot);
    return {end - begin, slot, false, 0};
  }

  void find_code(Probe& probe) const {
    const RankedBits::Entry entry = has_code_[probe.slot];
    probe.slot = entry.ones_before;
    // A leaf's slot may belong to a node above it.
    probe.coded = entry.set & (probe.size > 1);
    codes_.prefetch(probe.slot);
    groups_.prefetch(probe.slot / kGroupNodes);
  }

  void find_record(Probe& probe) const {
    const u64 stored = codes_[probe.slot];
    const u64 code = probe.coded ? stored : kGroupNodes;
    const u64 shared = dictionaries_[std::min(probe.size, kSmall - 1)] + (code - kGroupNodes) * kSmallBytes;
    const u64 own = groups_[probe.slot / kGroupNodes] + code * kUnits[field_width(probe.size)];
    probe.record = (probe.size < kSmall) & (code >= kGroupNodes) ? shared : own;
    records_.prefetch(probe.record);
  }

  // Fills in all of the node but its rows.
  void read(const Probe& probe, Node& node) const {
    const unsigned width = field_width(probe.size);
    const u8* record = records_.at(probe.record, kRecordReach);
    const auto field = [&](u64 i) { return static_cast<u32>(read_bits(record + 1, i * width, width)); };
    node.edge = record[0];
    node.degree = field(0);
    node.followers = {field(1), field(2), field(3), field(4)};
  }

 private:
  class Encoder;

  static constexpr u32 kSmall = 64;
  static constexpr u32 kSmallBytes = 5;
  static constexpr u32 kGroupNodes = 32;
  static constexpr size_t kRecordReach = 32;

  static constexpr unsigned field_width(u32 size) { return bits_for(size | (kSmall - 1)); }
  // What a code counts in, by field width: coarse enough that a byte reaches a group's last record.
  static constexpr auto kUnits = [] {
    std::array<u8, 33> units{};
    for (u64 width = 0; width < units.size(); ++width)
      units[width] = static_cast<u8>(ceil_div(1 + ceil_div(5 * width, 8), 7));
    units[bits_for(kSmall - 1)] = kSmallBytes;
    return units;
  }();

  RankedBits has_code_;
  Array<u8> codes_;
  PackedInts groups_;
  Array<u8> records_;
  std::array<u32, kSmall> dictionaries_{};
};

}  // namespace cnlm
