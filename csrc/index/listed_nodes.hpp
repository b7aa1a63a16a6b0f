// Finds a node's record in a file of format version 1 or 2.
//
// A record is the length of the edge above the node minus one, in a byte, and then its degree and the four fields of
// FollowerCounts, each as wide as the node's size needs and at least 6 bits. Each small size has a dictionary of
// records.
//
// A node with the first record in its size's dictionary is not stored at all, and nor is a leaf. Every other node has a
// code byte. For a small node, a code c of kGroupNodes or more means record c - kGroupNodes of the dictionary. Any
// other code is the offset of the node's own record from the start of its group's records.
#pragma once

#include <algorithm>
#include <array>

#include "index/node_records.hpp"
#include "succinct/ranked_bits.hpp"

namespace cnlm {

// A read-only view of such nodes. The constants are part of the file format.
struct ListedNodes {
  static constexpr unsigned kEdgeBits = 8;
  static constexpr u32 kSmallBytes = 5;   // The size of a small node's record.
  static constexpr u32 kGroupNodes = 32;  // The number of consecutive codes that form a group.
  // A large node's code counts in units of 1 byte up to the first of these sizes, 2 bytes up to the second, and 3 bytes
  // beyond. A small node's unit is kSmallBytes.
  static constexpr u32 kLargestWithUnit1 = (1 << 9) - 1;
  static constexpr u32 kLargestWithUnit2 = (1 << 20) - 1;

  explicit ListedNodes(Reader& in) : has_code(in), codes(in.array<u8>()), groups(in), records(in.array<u8>()) {
    std::copy_n(in.array<u16>().at(0, NodeRecords::kSmall), NodeRecords::kSmall, dictionaries.begin());
  }

  RankedBits has_code;  // Has a bit for each row, set if the row is the slot of a node with a code.
  Array<u8> codes;      // The nodes' codes, in order of slot.
  PackedInts groups;    // For each group of codes, the offset in `records` where its nodes' own records begin.
  Array<u8> records;    // The dictionaries' records, and then each group's.
  // For each small size, where its dictionary starts in `records`, in records. The array has the size of a SmallLookup
  // (simd/wide.hpp), so that the kernel can use `look_up`.
  std::array<u16, 128 + 3> dictionaries{};
};

}  // namespace cnlm
