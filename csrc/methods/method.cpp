#include "methods/method.hpp"

#include <algorithm>

#include "scoring/id_scorer.hpp"
#include "util/cpu.hpp"

namespace cnlm {

void BackoffMethod::add_own_parts(FollowerWalk& followers, size_t depth, double scale,
                                  std::span<double> probabilities) const {
  // Most followers have a count and an m below this, and the step for each such pair is worked out only once.
  constexpr u32 kSmall = 32;
  // Each small pair's index in `levels`, or 0 if it is not there yet.
  std::array<u32, size_t{kSmall} * kSmall> known{};
  std::vector<Level> levels(1, followers.context(depth));
  const auto all = followers.at(depth);
  std::vector<u32> places(all.size());
  for (size_t i = 0; i < all.size(); ++i) {
    u32 unshared = 0;
    u32& place = (all[i].count | all[i].continuation_count) < kSmall
                     ? known[u64{all[i].count} * kSmall + all[i].continuation_count]
                     : unshared;
    if (place == 0) {
      place = static_cast<u32>(levels.size());
      Level& level = levels.emplace_back(levels[0]);
      level.count = all[i].count;
      level.continuation_count = all[i].continuation_count;
    }
    places[i] = place;
  }
  std::vector<Interpolation> steps(levels.size());
  interpolations(levels, steps);
  for (size_t i = 0; i < all.size(); ++i) probabilities[all[i].word] += scale * steps[places[i]].own;
}

bool BackoffMethod::distribution(FollowerWalk& followers, std::span<const Word> /*history*/,
                                 std::span<double> probabilities) const {
  std::vector<Level> contexts(followers.deepest() + 1);
  for (size_t depth = 0; depth < contexts.size(); ++depth) contexts[depth] = followers.context(depth);
  std::vector<Interpolation> steps(contexts.size());
  interpolations(contexts, steps);
  if (const std::scoped_lock lock(mutex_); unigrams_.empty()) {
    std::vector<double> unigrams(probabilities.size(),
                                 steps[0].backoff / static_cast<double>(probabilities.size() - 1));
    add_own_parts(followers, 0, 1, unigrams);
    unigrams_ = std::move(unigrams);
  }

  // `scales[depth]` is the product of the backoff weights of all the longer contexts.
  std::vector<double> scales(contexts.size(), 1);
  for (size_t depth = contexts.size() - 1; depth > 0; --depth) scales[depth - 1] = scales[depth] * steps[depth].backoff;
  on_best_cpu([&, scale = scales[0]] {
    for (size_t i = 0; i < probabilities.size(); ++i) {
      const double scaled = scale * unigrams_[i];
      probabilities[i] = scaled > kLeastProbability ? scaled : kLeastProbability;
    }
  });
  for (size_t depth = 1; depth < contexts.size(); ++depth)
    add_own_parts(followers, depth, scales[depth], probabilities);
  return true;
}

}  // namespace cnlm
