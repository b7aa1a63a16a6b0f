// Expected seating, read off the index, with discounts and concentrations learned for each node.
#include "methods/learned_smoothing.hpp"
#include "methods/optimizer.hpp"
#include "methods/paths.hpp"
#include "methods/smoothed_method.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

constexpr size_t kPasses = 6;
constexpr float kPriorPrecision = 0.5F;
// Bounds the time to fit on text so repetitive that every path is long.
constexpr size_t kMostLevels = 1'500'000;

size_t weights_at(size_t depth) { return std::min(depth, kLearnedDepths - 1) * kCountFeatures; }

using Learned = LearnedSmoothing<kCountFeatures>;

CNLM_INLINE Smoothing evaluate(std::span<const Level> levels, const LevelLanes& counts, const Row* weights,
                               Learned& learned) {
  set_count_features(counts, learned.features.data());
  learned.evaluate([&](size_t lane) { return weights + weights_at(in_lane(levels, lane).depth); },
                   [](size_t) { return Row{}; });
  return learned.smoothing();
}

// The path as it would be had this occurrence never been seen. Contexts that only it has are dropped.
std::span<Level> leave_out(std::span<Level> path, u32 order) {
  for (size_t depth = 0; depth < path.size(); ++depth) {
    Level& level = path[depth];
    if (level.total == 1) return path.first(depth);
    // m falls if the word was alone in the child context. Where there is no child, m is the count.
    const bool falls = depth + 1 == path.size() || depth + 1 == order || path[depth + 1].count == 1;
    const u32 extensions = level.extensions - (falls ? 1 : 0);
    level.followers.change(level.extensions, extensions);
    level.extensions = extensions;
    --level.count;
    --level.total;
  }
  return path;
}

class Examples {
 public:
  explicit Examples(const Training& training) : uniform_(uniform_probability(training.index)) {
    const bool held_out = !training.dev.empty();
    Walker walker;
    std::vector<Level> levels;
    std::vector<std::pair<size_t, size_t>> ranges;
    for (const Passage& passage : held_out ? training.dev : training.sample) {
      if (levels.size() > kMostLevels) break;
      Paths paths(walker.walk(training.index, passage.tokens, held_out ? 1 : 2), passage.tokens.size());
      for (size_t query = passage.context; query < passage.tokens.size(); ++query) {
        const auto path = held_out ? paths[query] : leave_out(paths[query], training.index.order());
        if (path.empty()) continue;
        ranges.emplace_back(levels.size(), path.size());
        levels.insert(levels.end(), path.begin(), path.end());
      }
    }
    Random(0).shuffle(std::span(ranges));
    levels_.reserve(levels.size());
    for (const auto& [start, size] : ranges) {
      std::ranges::copy(std::span(levels).subspan(start, size), std::back_inserter(levels_));
      starts_.push_back(levels_.size());
    }
  }

  size_t size() const { return starts_.size() - 1; }

  void add_gradient(size_t begin, size_t end, const Row* weights, Row* gradient) const {
    // Small groups stay in the cache between the way down and the way back.
    constexpr size_t kGroup = 32;
    Scratch<Learned> learned;
    Scratch<Flow> flows;
    Scratch<InterpolationLanes> steps;
    for (; begin < end; begin += kGroup) {
      const auto starts = std::span(starts_).subspan(begin, std::min(kGroup, end - begin) + 1);
      const std::span levels(levels_.data() + starts.front(), levels_.data() + starts.back());
      const size_t eights = ceil_div(levels.size(), kLanes);
      learned.with_room(eights);
      steps.with_room(eights);
      flows.with_room(eights)[eights - 1] = {};
      size_t i = 0;
      for_each_eight(levels, [&](std::span<const Level> some) {
        const LevelLanes counts = to_lanes(some);
        steps[i] = evaluate(some, counts, weights, learned[i]).at(counts);
        ++i;
      });
      for (size_t example = 0; example + 1 < starts.size(); ++example) {
        trace_back(starts[example] - starts.front(), starts[example + 1] - starts.front(), steps.data(), flows.data());
      }
      i = 0;
      for_each_eight(levels, [&](std::span<const Level> some) {
        Lanes slopes[kLanes]{};
        learned[i].add_gradient(to_lanes(some), flows[i], slopes,
                                [&](size_t lane) { return gradient + weights_at(in_lane(some, lane).depth); });
        ++i;
      });
    }
  }

 private:
  // Sets the flows of one example's levels.
  void trace_back(size_t begin, size_t end, const InterpolationLanes* steps, Flow* flows) const {
    std::array<double, kMaxOrder + 1> probabilities;
    probabilities[0] = uniform_;
    for (size_t i = begin; i < end; ++i)
      probabilities[i - begin + 1] = steps[i / kLanes][i % kLanes](probabilities[i - begin]);
    double derivative = 1 / std::max(probabilities[end - begin], kLeastLikelihood);
    for (size_t i = end; i-- > begin;) {
      flows[i / kLanes].set(i % kLanes, derivative, probabilities[i - begin], probabilities[i - begin + 1]);
      derivative *= steps[i / kLanes].backoff[i % kLanes];
    }
  }

  double uniform_;
  std::vector<Level> levels_;
  std::vector<size_t> starts_{0};
};

struct Expected {
  const Row* weights;

  CNLM_INLINE Smoothing operator()(std::span<const Level> some, const LevelLanes& counts) const {
    Learned learned;
    return evaluate(some, counts, weights, learned);
  }
};

// Fits on the dev text if there is one, else by leaving out each sampled training token in turn.
void train_expected(Writer& out, const Training& training) {
  std::vector<Row> prior(kLearnedDepths * kCountFeatures);
  for (size_t depth = 0; depth < kLearnedDepths; ++depth) prior[weights_at(depth)] = kPriorBias;
  const Examples examples(training);
  const auto add_gradient = [&](size_t begin, size_t end, const Row* weights, Row* gradient) {
    on_best_cpu([&] { examples.add_gradient(begin, end, weights, gradient); });
  };
  out.array(maximize({examples.size(), kPasses, kPriorPrecision, add_gradient}, prior, training.runner));
}

std::unique_ptr<Method> open_expected(Reader& in, const Index& index) {
  return smoothed_method(Expected{in.array<Row>().at(0, kLearnedDepths * kCountFeatures)}, index);
}

}  // namespace

MethodEntry expected_method() {
  return {.name = "expected",
          .summary = "learns each context's discounts; the default",
          .train = train_expected,
          .open = open_expected,
          .uses_dev = true,
          .has_fast_layout = true};
}

}  // namespace cnlm
