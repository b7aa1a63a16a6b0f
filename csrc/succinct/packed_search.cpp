// Compiles the kernel of PackedInts::search for each processor, and calls the version that suits this one.
#include "simd/reading.hpp"
#include "succinct/packed_ints.hpp"

#define CNLM_KERNEL "succinct/packed_search.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

void PackedInts::search(RankQueries& queries, size_t count) const {
  if (count > 0) CNLM_BEST(searching::search)(*this, queries.cells(), count);
}

}  // namespace cnlm
