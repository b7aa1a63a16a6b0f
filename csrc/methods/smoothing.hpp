// Applies the Pitman-Yor rule to eight levels at a time, with customers and tables that are read off the index's
// counts.
#pragma once

#include <algorithm>
#include <span>

#include "index/walker.hpp"
#include "scoring/rule.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

// The counts of eight levels, a level to a lane. The fields mean what they do in Level and in FollowerCounts.
struct alignas(32) LevelLanes {
  IntLanes as_parent;  // -1 for true, and 0 for false.
  IntLanes total;
  IntLanes continuations;
  IntLanes once;
  IntLanes twice;
  IntLanes more;
  IntLanes count;
  IntLanes continuation_count;
};

// Returns the level that belongs in a lane. Lanes past the end of `levels` repeat its last level.
inline const Level& in_lane(std::span<const Level> levels, size_t lane) {
  return levels[std::min(lane, levels.size() - 1)];
}

// Returns the counts of one to eight levels as lanes, which are filled as by `in_lane`. Only the low 32 bits of a count
// are kept, so counts above kMaxSmallRows need LargeCounts.
CNLM_INLINE LevelLanes to_lanes(std::span<const Level> levels) {
  static_assert(sizeof(Level) - offsetof(Level, as_parent) == 2 * sizeof(IntLanes));
  IntLanes vectors[kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const u8* const fields = reinterpret_cast<const u8*>(&in_lane(levels, lane)) + offsetof(Level, as_parent);
    const auto low = lanes_at<IntLanes>(fields);
    const auto high = lanes_at<IntLanes>(fields + sizeof(IntLanes));
    // Take the low half of each 64-bit field, in this order: flags, total, twice, more, continuations, once, count, m.
    vectors[lane] = CNLM_SHUFFLE(low, high, 0, 2, 8, 10, 4, 6, 12, 14);
  }
  transpose(vectors);
  return {(vectors[0] & 1) != 0, vectors[1], vectors[4], vectors[5], vectors[2], vectors[3], vectors[6], vectors[7]};
}

// The four counts of eight levels that can pass 32 bits in a large index. The rule needs them exact, but the features
// of a learned smoothing do not.
struct LargeCounts {
  std::array<double, kLanes> total;
  std::array<double, kLanes> continuations;
  std::array<double, kLanes> count;
  std::array<double, kLanes> continuation_count;

  // Returns the exact counts of `levels`, and sets the same four counts in `lanes`, capped at kMaxSmallRows.
  static LargeCounts of(std::span<const Level> levels, LevelLanes& lanes) {
    LargeCounts counts{};
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const auto set = [&](u64 value, std::array<double, kLanes>& exact, IntLanes& capped) {
        exact[lane] = static_cast<double>(value);
        capped[lane] = static_cast<int>(std::min<u64>(value, kMaxSmallRows));
      };
      const Level& level = in_lane(levels, lane);
      set(level.total, counts.total, lanes.total);
      set(level.followers.continuations, counts.continuations, lanes.continuations);
      set(level.count, counts.count, lanes.count);
      set(level.continuation_count, counts.continuation_count, lanes.continuation_count);
    }
    return counts;
  }
};

// Eight steps of the rule, a level to a lane. See Interpolation.
struct InterpolationLanes {
  std::array<double, kLanes> own;
  std::array<double, kLanes> backoff;

  Interpolation operator[](size_t lane) const { return {own[lane], backoff[lane]}; }
};

// The parameters of eight restaurants, one to a lane. Kneser-Ney sets only the discounts, and leaves the others 0.
struct alignas(32) Smoothing {
  Lanes discounts[3];   // What is taken from a word with m = 1, m = 2, and m > 2.
  Lanes repeat_share;   // β: a word with count c has m + β (c - m) customers.
  Lanes concentration;  // θ.

  // Returns each lane's step of the rule, for the counts in `levels`. The arithmetic is in double precision, or the sum
  // over words would drift from 1.
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels) const { return at(levels, levels); }
  // Does the same, but takes the four counts that LargeCounts has from `exact`.
  template <class Counts>
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels, const Counts& exact) const {
    const IntLanes m = levels.continuation_count;
    const Lanes discounted = m > 2 ? discounts[2] : m > 1 ? discounts[1] : m > 0 ? discounts[0] : Lanes{};
    InterpolationLanes result;
#pragma GCC unroll 1  // If this loop were unrolled, GCC would not vectorise it.
    for (size_t i = 0; i < kLanes; ++i) {
      const auto customers = [&](double count, double continuation_count) {
        return continuation_count + repeat_share[i] * (count - continuation_count);
      };
      const double tables = double{discounts[0][i]} * levels.once[i] + double{discounts[1][i]} * levels.twice[i] +
                            double{discounts[2][i]} * levels.more[i];
      const Interpolation one =
          interpolate({customers(exact.count[i], exact.continuation_count[i]), discounted[i]},
                      {customers(exact.total[i], exact.continuations[i]), tables}, concentration[i]);
      result.own[i] = one.own;
      result.backoff[i] = one.backoff;
    }
    return result;
  }
};

// Calls `visit(some)` on each run of eight levels in turn. The last run may be shorter.
template <class Visit>
void for_each_eight(std::span<const Level> levels, Visit&& visit) {
  for (size_t i = 0; i < levels.size(); i += kLanes) visit(levels.subspan(i, std::min(kLanes, levels.size() - i)));
}

// Applies each level's step of the rule to `probabilities[level.query]`, which turns P(w|u') into P(w|u).
inline void apply(const InterpolationLanes& steps, std::span<const Level> levels, std::span<double> probabilities) {
  for (size_t lane = 0; lane < levels.size(); ++lane) {
    double& probability = probabilities[levels[lane].query];
    probability = steps[lane](probability);
  }
}

}  // namespace cnlm
