#include "methods/leave_out.hpp"

#include <algorithm>

namespace cnlm {
namespace {

// Returns `value * kept / all`, to the nearest whole number.
u64 in_proportion(u64 value, u64 kept, u64 all) {
  return static_cast<u64>((static_cast<__uint128_t>(value) * kept + all / 2) / all);
}

// Estimates how many distinct values remain when only `kept` of `all` occurrences do.
u64 distinct_left(u64 distinct, u64 kept, u64 all) {
  return kept == 0 ? 0 : std::clamp<u64>(in_proportion(distinct, kept, all), 1, kept);
}

// Estimates a context's followers when only `kept` of `all` its occurrences remain. The result is always one that some
// text could have. With `counts_are_raw`, each m is a count of occurrences.
FollowerCounts followers_left(const FollowerCounts& followers, u64 kept, u64 all, bool counts_are_raw) {
  if (kept == all) return followers;
  if (kept == 0) return {};
  const u64 types = distinct_left(followers.types(), kept, all);
  const u64 continuations = counts_are_raw ? kept : std::max(types, distinct_left(followers.continuations, kept, all));
  const u64 beyond_one_each = continuations - types;
  FollowerCounts left{};
  left.more = std::min(in_proportion(followers.more, types, followers.types()), beyond_one_each / 2);
  left.twice = std::min(
      {in_proportion(followers.twice, types, followers.types()), types - left.more, beyond_one_each - 2 * left.more});
  left.once = types - left.more - left.twice;
  left.continuations = left.more > 0 ? continuations : left.once + 2 * left.twice;
  if (counts_are_raw && left.continuations != continuations) {
    // Raw counts must add up to `kept`, so every word gets one occurrence, and one word gets all the rest too.
    left = {types - 1, types - 1, 0, 0};
    left.change(0, beyond_one_each + 1);
  }
  return left;
}

}  // namespace

std::span<Level> leave_out(std::span<Level> path, u32 order) {
  for (size_t depth = 0; depth < path.size(); ++depth) {
    Level& level = path[depth];
    if (level.total == 1) return path.first(depth);
    // The word's m falls if this was its only occurrence after the next longer context. It also falls if the path has
    // no longer context, since then either m is the count, or the longer context occurs only here.
    const bool falls = depth + 1 == path.size() || depth + 1 == order || path[depth + 1].count == 1;
    const u64 continuation_count = level.continuation_count - (falls ? 1 : 0);
    level.followers.change(level.continuation_count, continuation_count);
    level.continuation_count = continuation_count;
    --level.count;
    --level.total;
  }
  return path;
}

std::span<Level> leave_out_with_copies(std::span<Level> path, u32 order, std::span<const Word> tokens, size_t position,
                                       const Copies& copies) {
  for (size_t depth = 0; depth < path.size(); ++depth) {
    Level& level = path[depth];
    const u64 count = copies.by_chance(position, depth + 1);
    const u64 total = depth == 0 ? level.total - (level.count - count) : copies.by_chance(position - 1, depth);
    if (total == 0) return path.first(depth);

    const bool counts_are_raw = depth + 1 == order || (depth == position && tokens.front() == kBegin);
    u64 continuation_count = count;
    if (!counts_are_raw) {
      // The token that precedes this context in the passage adds 1 to m if it still precedes the n-gram somewhere. The
      // number of other preceding tokens is taken to shrink in proportion to their occurrences.
      const u64 kept_after_same = copies.by_chance(position, depth + 2);
      const u64 after_others = level.count - 1 - copies.occurrences(position, depth + 2);
      continuation_count = (kept_after_same > 0 ? 1 : 0) +
                           distinct_left(level.continuation_count - 1, count - kept_after_same, after_others);
    }
    level.followers.change(level.continuation_count, 0);
    level.followers = followers_left(level.followers, total - count, level.total - level.count, counts_are_raw);
    level.followers.change(0, continuation_count);
    level.continuation_count = continuation_count;
    level.count = count;
    level.total = total;
    level.as_parent = depth > 1 && path[depth - 1].total == total;
  }
  return path;
}

}  // namespace cnlm
