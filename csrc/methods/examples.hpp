// Gathers and stores the examples that `expected` is fitted on: the counts along the paths of dev tokens if there is a
// dev text, and otherwise of sampled training tokens.
#pragma once

#include "methods/example_maker.hpp"
#include "methods/method.hpp"
#include "methods/smoothing.hpp"

namespace cnlm {

// The weighted examples of a fit. The levels of all the examples are numbered in one sequence, and are read eight at a
// time.
class Examples {
 public:
  // One example, whose levels are numbers [first, first + size), from the root down.
  struct Path {
    u32 first;
    float weight;
    u8 size;
    ExampleBalance::Traits traits;
  };
  // The numbers of eight levels, one for each lane.
  using EightLevels = std::span<const u32, kLanes>;

  // The most levels that an example keeps. Deeper ones are dropped.
  static constexpr size_t kLongestPath = 64;

  // Returns the most bytes that gathering takes for a training text of so many tokens, however repetitive it is.
  static u64 memory(u64 tokens);

  // Gathers and weighs the examples. With `is_large`, it also keeps the counts that can pass 32 bits, for
  // `exact_counts`.
  Examples(const Training& training, bool is_large);

  // Returns the examples, in a random order that is the same on every run.
  std::span<const Path> paths() const { return all_.paths; }
  bool is_large() const { return all_.is_large; }

  // Starts to load the counts of an example's first levels into the cache.
  CNLM_INLINE void prefetch(Path path) const {
    for (u32 i = 0; i <= std::min<u32>(path.size, kLanes); i += 2) prefetch_line(all_.counts.data() + path.first + i);
  }
  // Returns the counts of eight levels, capped at kMaxSmallRows, and sets `depths` to their depths.
  CNLM_INLINE LevelLanes counts(EightLevels levels, IntLanes& depths) const {
    IntLanes vectors[kLanes];
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) vectors[lane] = lanes_at<IntLanes>(&all_.counts[levels[lane]]);
    transpose(vectors);
    depths = vectors[0] >> 1;
    return {(vectors[0] & 1) != 0, vectors[1], vectors[2], vectors[3], vectors[4], vectors[5], vectors[6], vectors[7]};
  }
  // Returns the uncapped counts of eight levels. It may be called only if `is_large()`.
  LargeCounts exact_counts(EightLevels levels) const;

 private:
  // A list of examples with their levels. Each thread fills its own, and those are then joined.
  struct Gathered {
    bool is_large = false;
    std::vector<Path> paths;
    // Each level's counts, in under half the size of a Level. They are in the order of LevelLanes, except that the
    // first number is 2 * depth + as_parent.
    Buffer<std::array<u32, kLanes>> counts;
    Buffer<std::array<u64, 4>> exact;  // If `is_large`, each level's counts in the order of LargeCounts.

    // Appends the examples of every predicted token of a passage, which `maker` must have begun.
    void gather(const Training& training, const Passage& passage, Walker& walker, ExampleMaker& maker);
    void add(const Example& example);
    // Appends the examples of `other` until the limit on levels is reached, and empties `other`.
    void take_from(Gathered& other);
  };

  Gathered all_;
};

}  // namespace cnlm
