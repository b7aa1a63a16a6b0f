// Compiles the kernel of Walker::walk for each processor, and calls the version that suits this one.
#include "index/edge_rule.hpp"
#include "index/walker.hpp"

#define CNLM_KERNEL "index/walk.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

std::span<const Level> Walker::walk(const Index& index, std::span<const Word> tokens, u32 min_total) {
  return CNLM_BEST(walking::walk)(index, tokens, min_total, space_);
}

}  // namespace cnlm
