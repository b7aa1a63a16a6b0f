#include "model/expected.hpp"

#include "model/optimizer.hpp"
#include "model/paths.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

constexpr size_t kPasses = 6;
// Bounds the time to fit on text so repetitive that every path is long.
constexpr size_t kMostLevels = 1'500'000;
// Keeps gradients finite on such paths.
constexpr double kLeastProbability = 1e-200;

size_t weights_at(size_t depth) { return std::min(depth, kLearnedDepths - 1) * kFeatures; }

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
      walker.clear();
      walker.walk(training.index, passage.tokens, held_out ? 1 : 2);
      Paths paths(walker.levels(), passage.tokens.size());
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
    struct Step {
      Features features;
      LearnedSmoothing learned;
      double parent;
      double backoff;
    };
    std::vector<Step> steps;
    for (size_t example = begin; example < end; ++example) {
      const std::span path(levels_.data() + starts_[example], levels_.data() + starts_[example + 1]);
      steps.clear();
      double probability = uniform_;
      for (const Level& level : path) {
        const Features features = features_of(level);
        const LearnedSmoothing learned(weights + weights_at(level.depth), features);
        const Interpolation interpolation = learned.smoothing().at(level);
        steps.push_back({features, learned, probability, interpolation.backoff});
        probability = interpolation(probability);
      }
      double scale = 1 / std::max(probability, kLeastProbability);
      for (size_t depth = path.size(); depth-- > 0;) {
        const Step& step = steps[depth];
        Row slopes{};
        step.learned.differentiate(path[depth], step.parent, scale, slopes);
        step.learned.accumulate(slopes, step.features, gradient + weights_at(depth));
        scale *= step.backoff;
      }
    }
  }

 private:
  double uniform_;
  std::vector<Level> levels_;
  std::vector<size_t> starts_{0};
};

class Expected final : public Method {
 public:
  Expected(const Row* weights, const Index& index) : weights_(weights) {
    root_ = smoothing_of({0, 0, 0, false, 0, index.root().size(), index.root().followers, 0, 0});
  }

  void predict(const Batch& batch, std::span<double> probabilities) const override {
    on_best_cpu([&](auto) {
      for (const Level& level : batch.levels) {
        double& probability = probabilities[level.query];
        probability = (level.depth == 0 ? root_.at(level) : smoothing_of(level).at(level))(probability);
      }
    });
  }

 private:
  Smoothing smoothing_of(const Level& level) const {
    return LearnedSmoothing(weights_ + weights_at(level.depth), features_of(level)).smoothing();
  }

  const Row* weights_;
  Smoothing root_{};
};

}  // namespace

void train_expected(Writer& out, const Training& training) {
  std::vector<Row> prior(kLearnedDepths * kFeatures);
  for (size_t depth = 0; depth < kLearnedDepths; ++depth) prior[weights_at(depth)] = kPriorBias;
  const Examples examples(training);
  const auto add_gradient = [&](size_t begin, size_t end, const Row* weights, Row* gradient) {
    on_best_cpu([&](auto) { examples.add_gradient(begin, end, weights, gradient); });
  };
  out.array(maximize({examples.size(), kPasses, add_gradient}, prior, training.runner));
}

std::unique_ptr<Method> open_expected(Reader& in, const Index& index) {
  return std::make_unique<Expected>(in.array<Row>().at(0, kLearnedDepths * kFeatures), index);
}

}  // namespace cnlm
