// What the kernels in this folder read, and the space that they work in.
#pragma once

#include "layouts/fast/skipgram/pattern_maps.hpp"
#include "methods/skipgram/skipgram.hpp"

namespace cnlm {

struct FastSkipgram {
  FastSkipgram(const Image& image, const Index& index, const Tables<CountRow>& tables, const Skipgram& method);

  const Tables<CountRow>& tables;
  const Skipgram& method;
  std::vector<PatternMap> patterns;
  std::vector<u32> outputs;  // For each node, how many of them are used.
  CountRow root;
  double uniform;
};

// The most tokens that are predicted together, in groups of kLanes.
inline constexpr size_t kMostQueries = 64;
template <class T>
using QueryColumn = std::array<T, kMostQueries>;

struct FastSkipgramSpace {
  struct alignas(kCacheLine) OfNode {
    QueryColumn<double> results;
    QueryColumn<u32> totals;
    std::array<QueryColumn<float>, kLanes - kFirstSpareOutput> gates;
  };
  struct alignas(kCacheLine) OfPattern {
    QueryColumn<u64> context_keys;
    QueryColumn<u64> dish_keys;
    QueryColumn<const CountRow*> contexts;
  };

  Scratch<OfNode> nodes;
  Scratch<OfPattern> patterns;
  Scratch<u32> by_class;
};

}  // namespace cnlm
