// Compiles the kernel of KeySet::answer for each processor, and calls the version that suits this one.
#include "simd/reading.hpp"
#include "succinct/key_set.hpp"
#include "succinct/split.hpp"

#define CNLM_KERNEL "succinct/key_set_rank.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

void KeySet::answer(RankQueries& queries, size_t count) const {
  if (size_ == 0) {
    for (size_t i = 0; i < count; ++i) queries.set(i, 0, 0, 0);
  } else if (count > 0) {
    CNLM_BEST(ranking::answer)(pages_, queries.cells(), count);
  }
}

}  // namespace cnlm
