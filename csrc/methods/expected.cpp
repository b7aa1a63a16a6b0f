// Implements `expected`, the default method. Its customers and tables are read off the index's counts, and each
// context's discounts, β and θ are a learned function of that context's counts.
#include "methods/examples.hpp"
#include "methods/learned_smoothing.hpp"
#include "methods/optimizer.hpp"
#include "methods/smoothed_method.hpp"

namespace cnlm {
namespace {

// The fit's passes through its examples, and the precision of its Gaussian prior. See Objective.
constexpr size_t kPasses = 6;
constexpr float kPriorPrecision = 0.5F;

// Returns the index of the first LaneArray of the weights for contexts of this depth.
size_t weights_at(size_t depth) { return std::min(depth, kLearnedDepths - 1) * kCountFeatures; }

using Learned = LearnedSmoothing<kCountFeatures>;

// Returns the smoothing of eight contexts, and leaves their features and outputs in `learned`. `depth_of(lane)` returns
// a context's depth.
template <class DepthOf>
CNLM_INLINE Smoothing evaluate(DepthOf depth_of, const LevelLanes& counts, const LaneArray* weights, Learned& learned) {
  set_count_features(counts, learned.features.data());
  learned.evaluate([&](size_t lane) { return weights + weights_at(depth_of(lane)); },
                   [](size_t) { return LaneArray{}; });
  return learned.smoothing();
}

// Gathers the examples to fit on, and computes the gradient of their weighted log-likelihood.
class Likelihood {
 public:
  explicit Likelihood(const Training& training)
      : uniform_(uniform_probability(training.index)), examples_(training, training.index.is_large()) {}

  // Returns the number of examples.
  size_t size() const { return examples_.paths().size(); }

  // Adds to `gradient` the gradient of examples [begin, end) at `weights`.
  void add_gradient(size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient) const {
    // Examples are taken this many at a time, so that they stay in the cache between the forward and backward passes.
    constexpr size_t kGroup = 32;
    ReusableArray<u32> levels;
    ReusableArray<Eight> eights;
    ReusableArray<Flow> flows;
    ReusableArray<InterpolationLanes> steps;
    for (; begin < end; begin += kGroup) {
      const auto paths = examples_.paths().subspan(begin, std::min(kGroup, end - begin));
      const size_t count = list_levels(paths, levels);
      eights.with_room(count);
      steps.with_room(count);
      flows.with_room(count)[count - 1] = {};
      for (size_t i = 0; i < count; ++i)
        steps[i] = go_down(Examples::EightLevels(&levels[i * kLanes], kLanes), weights, eights[i]);
      for (size_t first = 0, later = begin + kGroup; const Examples::Path& path : paths) {
        examples_.prefetch(examples_.paths()[std::min(later++, size() - 1)]);
        trace_back(first, first + path.size, path.weight, steps.data(), flows.data());
        first += path.size;
      }
      for (size_t i = 0; i < count; ++i) {
        Lanes slopes[kLanes]{};
        eights[i].learned.add_gradient(eights[i].counts, eights[i].repeats, flows[i], slopes,
                                       [&](size_t lane) { return gradient + weights_at(eights[i].depths[lane]); });
      }
    }
  }

 private:
  // What the forward pass over eight levels leaves for the backward pass.
  struct Eight {
    LevelLanes counts;
    IntLanes depths;
    RepeatCounts repeats;
    Learned learned;
  };

  // Sets `levels` to the numbers of all the levels of `paths`, in order, and returns how many sets of eight they fill.
  // The last set is padded by repeating the last level.
  static size_t list_levels(std::span<const Examples::Path> paths, ReusableArray<u32>& levels) {
    size_t count = 0;
    for (const auto& [first, weight, size, traits] : paths) {
      u32* const next = levels.with_room(count + size + kLanes) + count;
      for (u32 i = 0; i < size; i += kLanes)
        store_at(next + i, IntLanes{0, 1, 2, 3, 4, 5, 6, 7} + static_cast<int>(first + i));
      count += size;
    }
    std::fill_n(&levels[count], kLanes, levels[count - 1]);
    return ceil_div(count, kLanes);
  }

  // Runs the forward pass on eight levels: returns their steps of the rule, and fills `eight`.
  CNLM_INLINE InterpolationLanes go_down(Examples::EightLevels levels, const LaneArray* weights, Eight& eight) const {
    eight.counts = examples_.counts(levels, eight.depths);
    const Smoothing smoothing =
        evaluate([&](size_t lane) { return eight.depths[lane]; }, eight.counts, weights, eight.learned);
    if (!examples_.is_large()) {
      eight.repeats = RepeatCounts::of(eight.counts);
      return smoothing.at(eight.counts);
    }
    const LargeCounts exact = examples_.exact_counts(levels);
    eight.repeats = RepeatCounts::of(exact);
    return smoothing.at(eight.counts, exact);
  }

  // Computes the probability of one example, whose levels are lanes [begin, end) of `steps`, and backpropagates its
  // weighted log to set the same lanes of `flows`.
  void trace_back(size_t begin, size_t end, float weight, const InterpolationLanes* steps, Flow* flows) const {
    std::array<double, kMaxOrder + 1> probabilities;
    probabilities[0] = uniform_;
    for (size_t i = begin; i < end; ++i)
      probabilities[i - begin + 1] = steps[i / kLanes][i % kLanes](probabilities[i - begin]);
    double derivative = weight / std::max(probabilities[end - begin], kLeastLikelihood);
    for (size_t i = end; i-- > begin;) {
      flows[i / kLanes].set(i % kLanes, derivative, probabilities[i - begin], probabilities[i - begin + 1]);
      derivative *= steps[i / kLanes].backoff[i % kLanes];
    }
  }

  double uniform_;
  Examples examples_;
};

// The Smoother of `expected`, which evaluates the learned function with the weights in the model file.
struct Expected {
  const LaneArray* weights;

  CNLM_INLINE Smoothing operator()(std::span<const Level> some, const LevelLanes& counts) const {
    Learned learned;
    return evaluate([&](size_t lane) { return in_lane(some, lane).depth; }, counts, weights, learned);
  }
};

// Fits the weights and writes them. The examples come from the dev text if there is one, and otherwise from what
// ExampleMaker makes of sampled training tokens.
void train_expected(Writer& out, const Training& training) {
  std::vector<LaneArray> prior(kLearnedDepths * kCountFeatures);
  for (size_t depth = 0; depth < kLearnedDepths; ++depth) prior[weights_at(depth)] = kPriorBias;
  const Likelihood likelihood(training);
  const auto add_gradient = [&](size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient) {
    on_best_cpu([&] { likelihood.add_gradient(begin, end, weights, gradient); });
  };
  out.array(maximize({likelihood.size(), kPasses, kPriorPrecision, add_gradient}, prior, training.runner));
}

std::unique_ptr<Method> open_expected(Reader& in, const Index& index) {
  return smoothed_method(Expected{in.array<LaneArray>().at(0, kLearnedDepths * kCountFeatures)}, index);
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
          .memory = [](u64 tokens, const Options&) { return Examples::memory(tokens); }};
}

}  // namespace cnlm
