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
    const u64 extensions = level.extensions - (falls ? 1 : 0);
    level.followers.change(level.extensions, extensions);
    level.extensions = extensions;
    --level.count;
    --level.total;
  }
  return path;
}

class Examples {
 public:
  explicit Examples(const Training& training)
      : uniform_(uniform_probability(training.index)), is_large_(training.index.is_large()) {
    const bool held_out = !training.dev.empty();
    Walker walker;
    for (const Passage& passage : held_out ? training.dev : training.sample) {
      if (levels_.size() > kMostLevels) break;
      training.runner.report("gathering", levels_.size(), 0);
      Paths paths(walker.walk(training.index, passage.tokens, held_out ? 1 : 2), passage.tokens.size());
      for (size_t query = passage.context; query < passage.tokens.size(); ++query) {
        const auto path = held_out ? paths[query] : leave_out(paths[query], training.index.order());
        if (path.empty()) continue;
        paths_.emplace_back(levels_.size(), path.size());
        for (const Level& level : path) levels_.push_back(level);
      }
    }
    Random(0).shuffle(std::span(paths_));
  }

  size_t size() const { return paths_.size(); }

  void add_gradient(size_t begin, size_t end, const Row* weights, Row* gradient) const {
    // Small groups stay in the cache between the way down and the way back.
    constexpr size_t kGroup = 32;
    std::vector<Level> levels;
    Scratch<Eight> eights;
    Scratch<Flow> flows;
    Scratch<InterpolationLanes> steps;
    for (; begin < end; begin += kGroup) {
      const auto paths = std::span(paths_).subspan(begin, std::min(kGroup, end - begin));
      levels.clear();
      for (const auto& [first, size] : paths) levels.insert(levels.end(), &levels_[first], &levels_[first] + size);
      const size_t count = ceil_div(levels.size(), kLanes);
      eights.with_room(count);
      steps.with_room(count);
      flows.with_room(count)[count - 1] = {};
      size_t i = 0;
      for_each_eight(levels, [&](std::span<const Level> some) {
        steps[i] = go_down(some, weights, eights[i]);
        ++i;
      });
      for (size_t first = 0, later = begin + kGroup; const auto& path : paths) {
        prefetch_path(later++);
        trace_back(first, first + path.second, steps.data(), flows.data());
        first += path.second;
      }
      i = 0;
      for_each_eight(levels, [&](std::span<const Level> some) {
        Lanes slopes[kLanes]{};
        eights[i].learned.add_gradient(eights[i].counts, eights[i].repeats, flows[i], slopes,
                                       [&](size_t lane) { return gradient + weights_at(in_lane(some, lane).depth); });
        ++i;
      });
    }
  }

 private:
  struct Eight {
    LevelLanes counts;
    RepeatCounts repeats;
    Learned learned;
  };

  CNLM_INLINE void prefetch_path(size_t example) const {
    const auto [first, size] = paths_[std::min(example, paths_.size() - 1)];
    for (size_t i = 0; i < std::min(size, kLanes); ++i) prefetch_line(&levels_[first + i].followers);
  }

  CNLM_INLINE InterpolationLanes go_down(std::span<const Level> some, const Row* weights, Eight& eight) const {
    eight.counts = to_lanes(some);
    LargeCounts exact;  // NOLINT(*-member-init)
    if (is_large_) exact = LargeCounts::of(some, eight.counts);
    eight.repeats = is_large_ ? RepeatCounts::of(exact) : RepeatCounts::of(eight.counts);
    const Smoothing smoothing = evaluate(some, eight.counts, weights, eight.learned);
    return is_large_ ? smoothing.at(eight.counts, exact) : smoothing.at(eight.counts);
  }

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
  bool is_large_;
  Buffer<Level> levels_;
  std::vector<std::pair<size_t, size_t>> paths_;  // Each example's first level, and how many it has.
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
          .has_fast_layout = true,
          .takes_large_text = true,
          .memory = [](u64 tokens, const Options&) -> u64 {
            // Only repetitive text has longer paths.
            constexpr u64 kLevelsAToken = 16;
            return std::min<u64>(kMostLevels + kMostLevels / 5, kLevelsAToken * tokens) * sizeof(Level);
          }};
}

}  // namespace cnlm
