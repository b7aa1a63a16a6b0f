// See edge_rule.hpp.

// A row that names a node of two or more rows, and no other: its first, unless its parent starts there too.
inline Wide slot_below(Wide first, Wide size, Wide parent_first) {
  return choose(less(parent_first, first), first, first + size - 1);
}

// Where an n-gram lies in the tree.
struct TreePlace {
  Wide first;  // Its rows.
  Wide size;
  Wide slot;  // These two as in NodeQueries.
  Wide descent;

  // With the same rows as its suffix, an n-gram lies one token further down the same edge.
  TreePlace longer(Wide longer_first, Wide longer_size) const {
    const auto same = less(longer_size ^ size, all(1));
    return {longer_first, longer_size, choose(same, slot, slot_below(longer_first, longer_size, first)),
            choose(same, descent + 1, Wide{})};
  }
};
