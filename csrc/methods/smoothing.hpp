// Seatings that are read off the index's counts, for eight levels at a time.
#pragma once

#include <algorithm>
#include <span>

#include "index/walker.hpp"
#include "scoring/rule.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

// The counts of eight levels, a level to a lane.
struct alignas(32) LevelLanes {
  IntLanes as_parent;  // -1 for true.
  IntLanes total;
  IntLanes continuations;
  IntLanes once;
  IntLanes twice;
  IntLanes more;
  IntLanes count;
  IntLanes extensions;
};

// Lanes past the last level repeat it.
inline const Level& in_lane(std::span<const Level> levels, size_t lane) {
  return levels[std::min(lane, levels.size() - 1)];
}

// For counts up to kMaxSmallRows.
CNLM_INLINE LevelLanes to_lanes(std::span<const Level> levels) {
  static_assert(sizeof(Level) - offsetof(Level, as_parent) == 2 * sizeof(IntLanes));
  IntLanes rows[kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const u8* const fields = reinterpret_cast<const u8*>(&in_lane(levels, lane)) + offsetof(Level, as_parent);
    const auto low = lanes_at<IntLanes>(fields);
    const auto high = lanes_at<IntLanes>(fields + sizeof(IntLanes));
    rows[lane] = CNLM_SHUFFLE(low, high, 0, 2, 8, 10, 4, 6, 12, 14);
  }
  transpose(rows);
  return {(rows[0] & 1) != 0, rows[1], rows[4], rows[5], rows[2], rows[3], rows[6], rows[7]};
}

// The counts that a large index can take past 32 bits. The rule needs them exact, but features do not.
struct LargeCounts {
  std::array<double, kLanes> total;
  std::array<double, kLanes> continuations;
  std::array<double, kLanes> count;
  std::array<double, kLanes> extensions;

  // Caps them in `lanes`.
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
      set(level.extensions, counts.extensions, lanes.extensions);
    }
    return counts;
  }
};

struct InterpolationLanes {
  std::array<double, kLanes> own;
  std::array<double, kLanes> backoff;

  Interpolation operator[](size_t lane) const { return {own[lane], backoff[lane]}; }
};

// Kneser-Ney sets only the discounts.
struct alignas(32) Smoothing {
  Lanes discounts[3];  // For m = 1, 2, and more.
  Lanes repeat_share;  // How much of a count beyond m reaches the restaurant as customers.
  Lanes concentration;

  // In double precision, or the sum over words would drift from 1.
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels) const { return at(levels, levels); }
  template <class Counts>
  CNLM_INLINE InterpolationLanes at(const LevelLanes& levels, const Counts& exact) const {
    const IntLanes m = levels.extensions;
    const Lanes discounted = m > 2 ? discounts[2] : m > 1 ? discounts[1] : m > 0 ? discounts[0] : Lanes{};
    InterpolationLanes result;
#pragma GCC unroll 1  // Unrolled, it would not be vectorised.
    for (size_t i = 0; i < kLanes; ++i) {
      const auto customers = [&](double count, double extensions) {
        return extensions + repeat_share[i] * (count - extensions);
      };
      const double tables = double{discounts[0][i]} * levels.once[i] + double{discounts[1][i]} * levels.twice[i] +
                            double{discounts[2][i]} * levels.more[i];
      const Interpolation one =
          interpolate({customers(exact.count[i], exact.extensions[i]), discounted[i]},
                      {customers(exact.total[i], exact.continuations[i]), tables}, concentration[i]);
      result.own[i] = one.own;
      result.backoff[i] = one.backoff;
    }
    return result;
  }
};

// Calls `visit(some)` on the levels, eight at a time.
template <class Visit>
void for_each_eight(std::span<const Level> levels, Visit&& visit) {
  for (size_t i = 0; i < levels.size(); i += kLanes) visit(levels.subspan(i, std::min(kLanes, levels.size() - i)));
}

// Takes each level's query one step from the root.
inline void apply(const InterpolationLanes& steps, std::span<const Level> levels, std::span<double> probabilities) {
  for (size_t lane = 0; lane < levels.size(); ++lane) {
    double& probability = probabilities[levels[lane].query];
    probability = steps[lane](probability);
  }
}

}  // namespace cnlm
