// Finds a node's record from a codeword of a few bits, which a Ribbon holds under the node's slot. Only nodes are ever
// looked up, so nothing has to say which rows are slots.
//
// Each size of node has a prefix code of its own. A codeword begins with its tier t, as t zeros and then a one, which
// the last tier leaves out. In all tiers but one, the rest of the codeword picks one of the tier's records in the
// size's dictionary, where the commoner records come first. In the remaining tier, the node has a record of its own,
// and the rest of the codeword is that record's offset among those of the node's group of rows.
#pragma once

#include <array>

#include "index/node_records.hpp"
#include "succinct/ribbon.hpp"

namespace cnlm {

// The prefix code for the nodes of one size.
struct NodeCode {
  static constexpr u32 kTiers = 8;
  static constexpr u32 kOwnRecord = 15;  // The width that marks the tier of nodes with their own records.

  // Returns how many bits name a tier.
  static constexpr u32 prefix_length(u32 tier) { return std::min(tier + 1, kTiers - 1); }

  u32 records = 0;  // The size of the dictionary, which may end within a tier.
  // For each tier, how many bits follow its prefix. The default gives every node a record of its own.
  std::array<u8, kTiers> widths{kOwnRecord};
};

// A read-only view of the nodes in a model file. The constants are part of the file format.
struct CodedNodes {
  static constexpr std::string_view kSection = "nodes";
  static constexpr u64 kGroupRows = 1024;
  // A tier's entry, and a group's, has a width in this many low bits, and an offset in `records` above them.
  static constexpr unsigned kWidthBits = 4;

  // Writes the codes of the sizes from 2 up. Larger sizes have the default code.
  static void write_codes(Writer& out, std::span<const NodeCode> codes);
  // Opens the section, whose image must outlive this object.
  explicit CodedNodes(Reader in);

  // The entry of each tier of each size, where NodeRecords::kSmall stands for all the large sizes. One more element
  // lets a gather read eight bytes at the last.
  std::array<u32, (NodeRecords::kSmall + 1) * NodeCode::kTiers + 1> tiers;
  Ribbon codewords;
  PackedInts groups;  // The entry of each group: how wide its offsets are, and where its records begin.
  Array<u8> records;  // The dictionaries' records, and then each group's.
};

}  // namespace cnlm
