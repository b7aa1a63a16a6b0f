// Implements `branch`, the method of Shareghi, Haffari and Cohn (2017), which samples a seating for each query as it is
// scored. Each word gets a different seating, so the scores do not sum to 1 unless they are normalised.
#include <atomic>
#include <map>
#include <numeric>

#include "methods/kneser_ney.hpp"
#include "methods/paths.hpp"
#include "methods/samplers/branch_chain.hpp"
#include "methods/samplers/shared_options.hpp"

namespace cnlm {
namespace {

// Returns a number that identifies a level's context: its first row, with its depth in the low byte.
u64 context_name(const Level& level) { return u64{level.first_row} << 8 | level.depth; }

// Scores each word by averaging its probability over samples from a BranchChain.
class Branch final : public Method {
 public:
  Branch(Reader& in, const Index& index)
      : index_(index),
        samples_(in.number(1, kMostSweeps)),
        burn_in_(in.number(0, kMostSweeps)),
        seed_(in.number()),
        normalize_(in.number() != 0),
        restart_(in.number() != 0) {
    settings_.most_tables = static_cast<u32>(in.number(1, BranchSettings::kLargestLimit));
    settings_.raw_top = in.number() != 0;
    settings_.prior = {in.real(kLeastPriorParameter, kLargestParameter),
                       in.real(kLeastPriorParameter, kLargestParameter)};
    if (in.number() != 0) settings_.concentration = in.real(0, kLargestParameter);
    const size_t depths = in.number(1, kMaxOrder);
    for (size_t depth = 0; depth < kMaxOrder; ++depth) {
      settings_.discounts.push_back(depth < depths ? in.real(kDiscountMargin, 1 - kDiscountMargin)
                                                   : settings_.discounts.back());
      stirling_.emplace_back(settings_.discounts.back(), settings_.most_tables);
    }
  }

  void predict(const Batch& batch, std::span<double> probabilities) const override {
    Paths paths(batch.levels, batch.words.size());
    BranchChain chain = new_chain();
    for (size_t query = 0; query < batch.words.size(); ++query) {
      probabilities[query] = estimate(chain, paths[query], batch.words[query]);
      if (normalize_ && batch.words[query] != kBegin) probabilities[query] /= mass(paths[query]);
    }
  }

  bool is_slow() const override { return normalize_ || samples_ + burn_in_ > kMostQuickSweeps; }

 private:
  // With more sweeps for each query than this, the method counts as slow.
  static constexpr u64 kMostQuickSweeps = 200;
  // A file is damaged if its prior is below the first of these, or a discount is nearer to 0 or 1 than the second.
  static constexpr double kLeastPriorParameter = 1e-9;
  static constexpr double kDiscountMargin = 1e-12;

  BranchChain new_chain() const { return {settings_, stirling_, uniform_probability(index_)}; }

  // Returns the mean probability of `word` over the samples, given its `path`. Each query has its own random stream,
  // and its samples are forgotten afterwards, so the result depends only on the seed, the context and the word.
  double estimate(BranchChain& chain, std::span<const Level> path, Word word) const {
    Random random(mix(mix(seed_, context_name(path.back())), word));
    double sum = 0;
    for (u64 sample = 0; sample < samples_; ++sample) {
      if (sample == 0 || restart_) {
        chain.start(path);
        for (u64 i = 0; i < burn_in_; ++i) chain.sweep(random);
      }
      chain.sweep(random);
      sum += chain.probability();
    }
    return sum / static_cast<double>(samples_);
  }

  // Returns the sum of `estimate` over the vocabulary, after the longest context of `path`. Each thread caches recent
  // sums, so that a whole distribution computes its sum only once.
  double mass(std::span<const Level> path) const {
    constexpr size_t kMostRemembered = 1 << 16;
    constexpr Word kWordsAtOnce = 1024;
    thread_local std::map<std::pair<u64, u64>, double> remembered;
    const std::pair key(id_, context_name(path.back()));
    if (const auto found = remembered.find(key); found != remembered.end()) return found->second;

    const Suffixes history(path.begin() + 1, path.end());
    Walker walker;
    BranchChain chain = new_chain();
    std::vector<Word> words;
    double sum = 0;
    for (Word first = 0; first < index_.vocabulary().size(); first += kWordsAtOnce) {
      words.resize(std::min(kWordsAtOnce, index_.vocabulary().size() - first));
      std::iota(words.begin(), words.end(), first);
      Paths paths(walker.try_each(index_, history, words), words.size());
      for (size_t i = 0; i < words.size(); ++i) sum += words[i] == kBegin ? 0 : estimate(chain, paths[i], words[i]);
    }
    if (remembered.size() == kMostRemembered) remembered.clear();
    return remembered[key] = sum;
  }

  static inline std::atomic<u64> opened = 0;  // The number of these objects made so far.

  const Index& index_;
  u64 id_ = ++opened;  // Tells this model's sums from another's in the cache of `mass`.
  u64 samples_;
  u64 burn_in_;
  u64 seed_;
  bool normalize_;
  bool restart_;
  BranchSettings settings_{};
  std::deque<Stirling> stirling_;  // The Stirling numbers for each depth's discount.
};

// Writes the options and the Kneser-Ney discounts, in the order that Branch reads them. Nothing is sampled yet.
void train_branch(Writer& out, const Training& training) {
  const Options& options = training.options;
  for (const char* name : {"samples", "burn_in", "seed", "normalize", "restart", "max_tables", "raw_top"})
    out.number(options.integer(name));
  for (const double parameter : options.list("prior")) out.real(parameter);
  for (const std::vector<double>& values : {options.list("concentration"), kneser_ney_discounts(training.index)}) {
    out.number(values.size());
    for (const double value : values) out.real(value);
  }
}

std::unique_ptr<Method> open_branch(Reader& in, const Index& index) { return std::make_unique<Branch>(in, index); }

}  // namespace

MethodEntry branch_method() {
  using enum Option::Kind;
  return {.name = "branch",
          .summary = "samples seatings for each query, and does not sum to 1",
          .train = train_branch,
          .open = open_branch,
          .options = {{"samples", kWhole, "20", "to average for each query", 1, kMostSweeps},
                      {"burn_in", kWhole, "0", "sweeps before the first sample", 0, kMostSweeps},
                      {"max_tables", kWhole, "10", "for one word in one context; the paper's M", 1,
                       BranchSettings::kLargestLimit},
                      prior_option(),
                      {"concentration", kReal, "null", "fixes every concentration", 0, kLargestParameter},
                      seed_option(),
                      {"normalize", kSwitch, "false", "divide by the sum over the vocabulary, which is very slow"},
                      {"restart", kSwitch, "false", "begin every sample from the Kneser-Ney seating"},
                      {"raw_top", kSwitch, "false", "give the longest matched context raw counts"}},
          .is_quick = false,
          .not_arpa_because = kSampledSeatings,
          .sums_to_1 = [](const Options& options) { return options.integer("normalize") != 0; }};
}

}  // namespace cnlm
