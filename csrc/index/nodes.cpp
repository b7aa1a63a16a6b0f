#include "index/nodes.hpp"

#include <algorithm>

#include "simd/reading.hpp"

#define CNLM_KERNEL "index/node_lookup.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

Nodes::Nodes(Reader& in) : has_code(in), codes(in.array<u8>()), groups(in), records(in.array<u8>()) {
  std::copy_n(in.array<u16>().at(0, kSmall), kSmall, dictionaries.begin());
}

void Nodes::answer(NodeQueries& queries, size_t count) const {
  if (count > 0) CNLM_BEST(lookup::answer)(*this, queries.cells(), count);
}

}  // namespace cnlm
