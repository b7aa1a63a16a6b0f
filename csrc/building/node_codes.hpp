// Chooses the prefix code for the nodes of one size.
#pragma once

#include "index/coded_nodes.hpp"

namespace cnlm {

struct FittedCode {
  NodeCode code;
  u64 total_length;  // About how many bits all the nodes' codewords take.
};

// Returns a code under which the nodes take little space, with their records. `counts` says how many nodes have each
// distinct record, and must not rise.
FittedCode fit_node_code(std::span<const u64> counts);

}  // namespace cnlm
