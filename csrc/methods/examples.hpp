// What a fit learns from: the counts along the paths of dev tokens, or else of training tokens.
#pragma once

#include "methods/example_maker.hpp"
#include "methods/method.hpp"
#include "methods/smoothing.hpp"

namespace cnlm {

class Examples {
 public:
  struct Path {
    u32 first;  // The number of its root level. The others follow.
    float weight;
    u8 size;
    ExampleBalance::Traits traits;
  };
  using EightLevels = std::span<const u32, kLanes>;

  // Deeper levels are left out of a path.
  static constexpr size_t kLongestPath = 64;

  // The most that gathering takes, however repetitive the text.
  static u64 memory(u64 tokens);

  // Large ones keep their counts past 32 bits too.
  Examples(const Training& training, bool is_large);

  // In random order.
  std::span<const Path> paths() const { return all_.paths; }
  bool is_large() const { return all_.is_large; }

  CNLM_INLINE void prefetch(Path path) const {
    for (u32 i = 0; i <= std::min<u32>(path.size, kLanes); i += 2) prefetch_line(all_.counts.data() + path.first + i);
  }
  CNLM_INLINE LevelLanes counts(EightLevels levels, IntLanes& depths) const {
    IntLanes rows[kLanes];
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) rows[lane] = lanes_at<IntLanes>(&all_.counts[levels[lane]]);
    transpose(rows);
    depths = rows[0] >> 1;
    return {(rows[0] & 1) != 0, rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]};
  }
  // Only if it is large.
  LargeCounts exact_counts(EightLevels levels) const;

 private:
  struct Gathered {
    bool is_large = false;
    std::vector<Path> paths;
    // Under half the size of a Level. As in LevelLanes, with the depth above the lowest bit of the first.
    Buffer<std::array<u32, kLanes>> counts;
    Buffer<std::array<u64, 4>> exact;  // As in LargeCounts.

    void gather(const Training& training, const Passage& passage, Walker& walker, ExampleMaker& maker);
    void add(const Example& example);
    void take_from(Gathered& other);
  };

  Gathered all_;
};

}  // namespace cnlm
