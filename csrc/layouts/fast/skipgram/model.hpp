// The data that skipgram's fast kernels read, and the buffers that they work in. A "query" is a token to be predicted.
#pragma once

#include "layouts/fast/skipgram/pattern_maps.hpp"

namespace cnlm {

// A skipgram model with the fast layout, opened for scoring. It never changes, so threads may share it.
struct FastSkipgram {
  // The values that depend only on a word's class, laid out to be loaded as one vector. Each pair has the value for the
  // broad class first, and then the value for the class itself.
  struct Class {
    std::array<float, 2> weights;        // The total weight of the words in the class.
    std::array<float, 2> size_features;  // That weight as a feature of the network.
    u32 broad;                           // The broad class that the class belongs to.
    std::array<u32, 3> unused;           // Pads the struct to the size of a vector.
  };

  // Opens the pattern maps of `image`. The image, the layout and the method must outlive this object. Throws
  // FormatError if the classes or patterns are damaged.
  FastSkipgram(const Image& image, const Index& index, const FastLayout<ContextRecord>& layout, const Skipgram& method);

  const FastLayout<ContextRecord>& layout;
  const Skipgram& method;
  PatternMaps patterns;
  std::vector<Class> classes;  // Indexed by class. A model with no classes has one element.
  std::vector<u32> outputs;    // For each node of the lattice, how many outputs are used: its smoothing and gates.
  u32 reach;                   // The most earlier tokens that any part of the model reads.
  double uniform;              // The probability of a word under the root's parent.
  // Logits are clamped to this limit. It is a variable because GCC's clamp against a constant takes three times as
  // long.
  float logit_limit = kLogitLimit;
};

// The most tokens that are predicted together, in groups of kLanes.
inline constexpr size_t kMostQueries = 64;
// An array with one value for each query.
template <class T>
using QueryColumn = std::array<T, kMostQueries>;

// The look-ups in an IdMap that `start_probes` has begun and `find` will finish, one for each query.
struct IdProbes {
  QueryColumn<u32> places;     // Where each search starts, counted in slots of 32 bits.
  QueryColumn<u32> tags;       // What the key's slot would hold in a narrow map, with an id of 0.
  QueryColumn<u64> wide_tags;  // What the key's slot would hold in a wide map, with an id of 0.
};

// The buffers of skipgram's fast kernels in a Workspace.
struct FastSkipgramSpace {
  // What one node of the lattice has worked out for each query, for later nodes to read.
  struct alignas(kCacheLine) OfNode {
    QueryColumn<double> results;  // The probability in the node's restaurant.
    QueryColumn<u32> totals;      // The occurrences of the node's context, or 0 if the context is absent.
    // The node's spare outputs. Each is the node's weight in a base that mixes several parents.
    std::array<QueryColumn<float>, kLanes - kFirstSpareOutput> gates;
  };
  // The look-ups of one pattern for each query. The keys and probes serve first the contexts and then the dishes.
  struct alignas(kCacheLine) OfPattern {
    QueryColumn<u32> short_keys;  // The keys' top halves, used in place of `keys` if the map `has_short_keys`.
    QueryColumn<u64> keys;
    IdProbes probes;
    QueryColumn<u32> contexts;  // The ids of the contexts that were found.
  };

  ReusableArray<OfNode> nodes;
  ReusableArray<OfPattern> patterns;
  ReusableArray<u32> by_class;  // The packed restaurant of each class and broad class; see Window::count_sentence.
};

// One look-up in an IdMap, with the fields of IdProbes. A narrow map takes the low half of the tag.
struct IdProbe {
  u32 place;
  u64 tag;
};

// The buffers in a Workspace with which a single word is predicted.
struct WordSkipgramSpace {
  struct OfNode {
    LaneArray outputs;  // The outputs of the node's restaurant, among which are its gates.
    double result;      // The word's probability in that restaurant.
    const ContextRecord* context;
    ContextRecord of_sentence;  // The counts that `context` points at, if the node is a sentence's restaurant.
  };
  struct OfPattern {
    IdProbe of_context;
    IdProbe of_dish;
    u32 context;  // These are the ids that the probes found.
    u32 dish;
  };

  ReusableArray<OfNode> nodes;
  ReusableArray<OfPattern> patterns;
};

}  // namespace cnlm
