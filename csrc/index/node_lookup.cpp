#include "index/node_table.hpp"
#include "simd/reading.hpp"

#define CNLM_KERNEL "index/node_lookup.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

void NodeTable::answer(NodeQueries& queries, size_t count) const {
  if (count > 0) CNLM_BEST(lookup::answer)(*this, queries.cells(), count);
}

}  // namespace cnlm
