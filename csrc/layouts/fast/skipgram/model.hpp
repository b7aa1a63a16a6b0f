// What the kernels in this folder read, and the space that they work in.
#pragma once

#include "layouts/fast/skipgram/pattern_maps.hpp"

namespace cnlm {

struct FastSkipgram {
  // All that depends on a word's class alone. The pairs are for its broad class and itself.
  struct Class {
    std::array<float, 2> weights;
    std::array<float, 2> size_features;
    u32 broad;
    std::array<u32, 3> unused;  // To fill a vector.
  };

  FastSkipgram(const Image& image, const Index& index, const FastLayout<ContextRecord>& tables, const Skipgram& method);

  const FastLayout<ContextRecord>& tables;
  const Skipgram& method;
  PatternMaps patterns;
  std::vector<Class> classes;  // With no classes, there is one.
  std::vector<u32> outputs;    // For each node, how many of them are used.
  double uniform;
  float logit_limit = kLogitLimit;  // Against a constant, GCC takes three times as long to clamp.
};

// The most tokens that are predicted together, in groups of kLanes.
inline constexpr size_t kMostQueries = 64;
template <class T>
using QueryColumn = std::array<T, kMostQueries>;

struct IdProbes {
  QueryColumn<u32> places;  // In slots of 32 bits.
  QueryColumn<u32> tags;
  QueryColumn<u64> wide_tags;
};

struct FastSkipgramSpace {
  struct alignas(kCacheLine) OfNode {
    QueryColumn<double> results;
    QueryColumn<u32> totals;
    std::array<QueryColumn<float>, kLanes - kFirstSpareOutput> gates;
  };
  struct alignas(kCacheLine) OfPattern {
    QueryColumn<u32> short_keys;  // The top halves, if the rest are zeros.
    QueryColumn<u64> keys;
    IdProbes probes;
    QueryColumn<u32> contexts;
  };

  ReusableArray<OfNode> nodes;
  ReusableArray<OfPattern> patterns;
  ReusableArray<u32> by_class;
};

}  // namespace cnlm
