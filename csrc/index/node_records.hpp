// Defines the record of a node of the tree in format version 3. ListedNodes shares only kSmall and kReach.
//
// A record starts at a whole byte. Its five counts all have one width, which is what the node's size (its number of
// rows) needs, less a stored number of spare bits. From the lowest bit, it has:
// - the number of spare bits, in kSpareBits;
// - the length of the edge above the node minus one, in kShortEdgeBits, or else kLongEdge and then that length in a
// byte;
// - the degree, the sum of each follower's m beyond 3, and the followers with m = 1, m = 2 and m > 2.
//
// Small nodes repeat a few records, so each small size has a dictionary of them. The first record of all stands for
// every leaf.
#pragma once

#include "succinct/bits.hpp"

namespace cnlm {

struct NodeRecords {
  static constexpr unsigned kSpareBits = 3;
  static constexpr unsigned kShortEdgeBits = 2;
  static constexpr u64 kLongEdge = (1 << kShortEdgeBits) - 1;
  static constexpr size_t kReach = 32;  // Reading a record touches at most this many bytes from its start.

  static constexpr u32 kSmall = 64;  // A node with fewer rows than this is small.
  // A dictionary gives each record kSharedBytes, and from the size kWiderShared on, one byte more.
  static constexpr u32 kSharedBytes = 5;
  static constexpr u32 kWiderShared = 32;
  static constexpr u32 shared_bytes(u32 size) { return kSharedBytes + (size < kWiderShared ? 0 : 1); }
};

}  // namespace cnlm
