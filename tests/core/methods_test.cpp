// Tests what the methods share: the examples that they are fitted on, and the smoothing rule on very large counts.
#include <cmath>

#include "brute_force.hpp"
#include "fixtures.hpp"
#include "methods/examples.hpp"
#include "methods/smoothing.hpp"

namespace cnlm::test {
namespace {

// Returns the count in one lane by value, since doctest's assertions cannot take a reference to a vector's element.
u64 in_lane(const IntLanes& counts, size_t lane) { return counts[lane]; }

TEST_CASE("the examples of a long repeat equal brute force") {
  Random random(5);
  std::string line = random_text(random, 220, 5, 9);
  std::ranges::replace(line, '\n', ' ');
  const TrainedModel model = train_on(line, {"kn", kMaxOrder, {}, ""});
  const std::vector<Words> training = sentences_of(line, model.vocabulary());
  const std::span<const Word> tokens = std::span(training[0]).first(220);
  const std::array dev{Passage{{tokens.begin(), tokens.end()}, 1}};
  const Examples examples({model.index(), {}, {}, dev, {2, {}}, {}}, true);

  REQUIRE(examples.paths().size() == tokens.size() - 1);
  for (const auto& path : examples.paths()) {
    const u32 size = path.size;
    REQUIRE(size <= Examples::kLongestPath);
    if (size == Examples::kLongestPath) continue;
    // The text is its own dev text, so each token's longest context is all that comes before it.
    const u32 depth = static_cast<u32>(random.below(size));
    const Level wanted = brute_force(training, tokens.subspan(size - 1 - depth, depth), tokens[size - 1], kMaxOrder);
    constexpr size_t kLane = 3;  // Any lane would do.
    std::array<u32, kLanes> levels{};
    levels[kLane] = path.first + depth;
    IntLanes depths;
    const LevelLanes counts = examples.counts(levels, depths);
    const LargeCounts exact = examples.exact_counts(levels);
    INFO("path of ", size, " levels, depth ", depth);
    REQUIRE(in_lane(depths, kLane) == depth);
    REQUIRE(in_lane(counts.once, kLane) == wanted.followers.once);
    REQUIRE(in_lane(counts.total, kLane) == wanted.total);
    REQUIRE(exact.total[kLane] == wanted.total);
    REQUIRE(in_lane(counts.count, kLane) == wanted.count);
    REQUIRE(exact.count[kLane] == wanted.count);
    REQUIRE(in_lane(counts.continuation_count, kLane) == wanted.continuation_count);
    REQUIRE(exact.continuation_count[kLane] == wanted.continuation_count);
    REQUIRE(in_lane(counts.continuations, kLane) == wanted.followers.continuations);
    REQUIRE(exact.continuations[kLane] == wanted.followers.continuations);
  }
  const size_t cut_short = std::ranges::count(examples.paths(), Examples::kLongestPath, &Examples::Path::size);
  REQUIRE(cut_short == tokens.size() + 1 - Examples::kLongestPath);
}

TEST_CASE("the rule is exact for counts past 32 bits") {
  const std::array<u64, 3> counts{(u64{1} << 35) + 12345, (u64{1} << 31) + 7, 1};
  const std::array<u64, 3> continuation_count{(u64{1} << 33) + 1, 2, 1};
  std::vector<Level> levels;
  for (size_t i = 0; i < counts.size(); ++i) {
    levels.push_back({0,
                      false,
                      0,
                      0,
                      0,
                      counts[0] + counts[1] + 1,
                      {continuation_count[0] + 3, 1, 1, 1},
                      counts[i],
                      continuation_count[i]});
  }
  LevelLanes lanes = to_lanes(levels);
  const LargeCounts exact = LargeCounts::of(levels, lanes);
  const InterpolationLanes steps =
      Smoothing{{Lanes{} + 0.5F, Lanes{} + 1, Lanes{} + 1.5F}, Lanes{} + 0.25F, Lanes{} + 2}.at(lanes, exact);
  REQUIRE(std::abs(steps.own[0] + steps.own[1] + steps.own[2] + steps.backoff[0] - 1) < 1e-14);
  REQUIRE(in_lane(lanes.total, 0) == kMaxSmallRows);
  REQUIRE(in_lane(lanes.count, 1) == kMaxSmallRows);
  REQUIRE(in_lane(lanes.continuation_count, 1) == 2);
}

}  // namespace
}  // namespace cnlm::test
