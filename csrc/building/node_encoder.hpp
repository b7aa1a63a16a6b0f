// Encodes the tree's nodes in the form that CodedNodes reads (index/coded_nodes.hpp).
#pragma once

#include "building/counting.hpp"
#include "index/coded_nodes.hpp"
#include "util/interner.hpp"

namespace cnlm {

// Takes every node of two or more rows, in order of slot, which is the row that names the node.
class NodeEncoder {
 public:
  // Fits a code and writes a dictionary for each small size. `small` has the packed signatures of all the small nodes,
  // with their counts. It and `runner` must outlive the encoder.
  NodeEncoder(const Interner<u64>& small, u64 rows, const Runner& runner)
      : small_(small), rows_(rows), shared_(small.size()), codewords_(rows, write_dictionaries(), runner) {}

  // Adds a small node, whose signature has this id in `small`.
  void add_small(u64 slot, u32 id);
  // Adds a node with a record of its own, as every large node has.
  void add(u64 slot, const Signature& signature);
  // Writes the contents of the nodes' section.
  void finish(Writer& out) &&;

 private:
  // Some bits of a codeword, from the lowest up.
  struct Codeword {
    u32 bits = 0;
    u32 length = 0;
  };
  struct Waiting {
    Ribbon::Entry entry;  // For a node with its own record, this has only the prefix so far.
    u32 own_offset;       // The offset of that record in the group, or kShared.
  };
  static constexpr u32 kShared = ~u32{0};

  static Codeword prefix_of(u32 tier);
  // Sets `codes_` and `shared_`, writes the dictionaries, and returns about how long the small nodes' codewords will
  // be.
  u64 write_dictionaries();
  void write_record(const Signature& signature);
  void write_shared_record(const Signature& signature);
  // Finishes every group before the one with this number.
  void start_group(u64 group);

  const Interner<u64>& small_;
  u64 rows_;
  std::array<NodeCode, NodeRecords::kSmall + 1> codes_;  // Indexed by size. The last is for all the large sizes.
  std::vector<Codeword> shared_;  // For each small signature its codeword, which is empty unless a dictionary has it.
  BitWriter records_;
  u64 group_start_ = 0;  // The offset in `records_` of the current group's first record.
  Ribbon::Builder codewords_;
  Buffer<u64> groups_;
  std::vector<Waiting> waiting_;  // The nodes of the current group.
};

}  // namespace cnlm
