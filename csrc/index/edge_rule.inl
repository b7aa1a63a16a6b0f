// Defines, for any number of lanes, how a node's slot and an n-gram's place in the tree follow from their rows.
//
// Only edge_rule.hpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It needs
// simd/reading.hpp.

// Returns the slot of the node that has `size` rows from row `first`. The slot is the node's first row, or its last row
// if its parent's rows also start at `first`. No two nodes of two or more rows have the same slot.
inline Wide slot_below(Wide first, Wide size, Wide parent_first) {
  return choose(less(parent_first, first), first, first + size - 1);
}

// Where an n-gram lies in the tree: at a node or leaf, or on the edge above it.
struct TreePlace {
  Wide first;    // The n-gram's first row.
  Wide size;     // The number of its rows, which is its count.
  Wide slot;     // The slot of the node or leaf that has those rows.
  Wide descent;  // How many tokens longer the n-gram is than the shortest with the same rows.

  // Returns the place of this n-gram extended by one older token, given the rows of that longer n-gram. If the rows are
  // the same, the longer n-gram lies one token further down the same edge; otherwise it starts a child's edge.
  TreePlace longer(Wide longer_first, Wide longer_size) const {
    const auto same = less(longer_size ^ size, all(1));
    return {longer_first, longer_size, choose(same, slot, slot_below(longer_first, longer_size, first)),
            choose(same, descent + 1, Wide{})};
  }
};
