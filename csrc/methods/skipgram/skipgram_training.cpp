#include "index/unpacked.hpp"
#include "methods/copies/shingles.hpp"
#include "methods/optimizer.hpp"
#include "methods/part_of_text.hpp"
#include "methods/skipgram/held_out.hpp"
#include "methods/skipgram/network.hpp"
#include "methods/skipgram/skipgram.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

constexpr size_t kFitPasses = 5;
constexpr float kFitPrecision = 1.5F;
// A passage is walked in parts, each with a bounded history, since a walk's memory grows with the length of its
// matches.
constexpr size_t kTokensAPart = 8 * kLanes;
constexpr size_t kLongestHistory = 50;

constexpr std::pair<const char*, BackoffStrategy> kBackoffs[] = {{"learned", BackoffStrategy::kLearned},
                                                                 {"ngram", BackoffStrategy::kNgram},
                                                                 {"limited", BackoffStrategy::kLimited},
                                                                 {"full", BackoffStrategy::kFull}};

BackoffStrategy backoff_of(const Options& options) {
  for (const auto& [name, backoff] : kBackoffs) {
    if (options.choice("backoff") == name) return backoff;
  }
  throw std::invalid_argument("there is no backoff named " + options.choice("backoff"));
}

// Counts a text for the lattice that the options ask for.
class Counter {
 public:
  explicit Counter(const Training& training)
      : options_(training.options),
        runner_(training.runner),
        backoff_(backoff_of(options_)),
        induction_(backoff_ != BackoffStrategy::kLearned ? 0
                   : options_.list("classes").empty()    ? ClassInduction::suited_to(training.index)
                                                         : options_.integer("classes")) {}

  // Classes are learned on `originals`, unless that is empty, so that copies do not pass for more evidence.
  void write(Writer& out, const Text& text, const Text& originals, const Index& index) {
    induction_.learn(originals.size() > 0 ? originals : text, index.vocabulary().size(), runner_);
    Writer written;
    induction_.write(written, index);
    out.append(written);
    const auto image = written.sealed();
    Reader in(*image);
    const WordClasses classes(in, index);

    const u32 least_count = options_.integer("min_pattern_count");
    const bool learned = backoff_ == BackoffStrategy::kLearned;
    const Lattice lattice =
        learned ? Lattice::learned(options_.integer("patterns"), options_.integer("window"), classes, index.order())
                : Lattice::published(backoff_, least_count > 1, classes, index.order());
    // A context that occurs once says little that its parents do not, and most contexts occur once.
    LatticeCounts::write(out, lattice, text, classes, {learned ? 2U : 1U, least_count}, index.order(), runner_);
  }

 private:
  const Options& options_;
  const Runner& runner_;
  BackoffStrategy backoff_;
  ClassInduction induction_;
};

// The number of patterns that memory grows with.
u64 patterns_of(const Options& options) {
  return backoff_of(options) == BackoffStrategy::kLearned ? options.integer("patterns") : 8;
}

// Returns the most memory that a fit's evidence may take, for a text of so many tokens. That is enough for all the
// held-out tokens of prose. Where matches are longer, the fit makes do with fewer.
u64 bytes_of_evidence(u64 tokens, const Options& options) {
  const u64 fitted_tokens = std::clamp<u64>(tokens / 7, 60'000, 200'000);
  return fitted_tokens * (440 + 40 * patterns_of(options));
}

void gather(const LatticeCounts& counts, const Index& index, const WeightedPassage& weighted, Walker& walker,
            Evidence& evidence) {
  const auto& [passage, weight] = weighted;
  const size_t first_group = evidence.groups.size();
  for (size_t next = passage.context; next < passage.tokens.size(); next += kTokensAPart) {
    const size_t history = std::min(next, std::max(kLongestHistory, counts.history_length() + 1));
    const size_t count = std::min(kTokensAPart, passage.tokens.size() - next);
    const auto tokens = std::span(passage.tokens).subspan(next - history, history + count);
    const Batch batch{tokens, walker.walk(index, tokens), true, {}};
    Paths paths(batch.levels, tokens.size());
    counts.gather(batch, paths, history, tokens.size(), evidence);
  }
  for (Evidence::Group& group : std::span(evidence.groups).subspan(first_group)) group.weight = weight;
}

std::vector<LaneArray> fit(const Writer& counted, const Index& index, std::span<const WeightedPassage> passages,
                           const Training& training) {
  const Runner& runner = training.runner;
  const auto image = counted.sealed();
  Reader in(*image);
  const LatticeCounts counts(in, index);
  const u64 tokens = training.dev.empty() ? training.index.predicted_tokens() : kMaxSmallRows;
  const size_t most_levels = bytes_of_evidence(tokens, training.options) / sizeof(LevelLanes);
  Evidence evidence;
  evidence.levels.reserve(most_levels + kLongestStretch * kMaxOrder / kLanes);  // Growing would hold two copies.
  Walker walker;
  for (size_t number = 0; number < passages.size() && evidence.levels.size() <= most_levels; ++number) {
    runner.report("gathering", number, passages.size());
    gather(counts, index, passages[number], walker, evidence);
  }
  Random(0).shuffle(std::span(evidence.groups));

  const Network network(counts, uniform_probability(index));
  const auto add_gradient = [&](size_t begin, size_t end, const LaneArray* weights, LaneArray* gradient) {
    ReusableArray<Network::Step> steps;
    for (size_t i = begin / kLanes; i < end / kLanes; ++i)
      network.add_gradient(evidence, evidence.groups[i], weights, gradient, steps);
  };
  return maximize({evidence.groups.size() * kLanes, kFitPasses, kFitPrecision, add_gradient}, network.prior(), runner);
}

std::vector<LaneArray> fit_on_held_out(HeldOut held_out, Counter& counter, const Training& training) {
  const auto image = index_of_part(std::move(held_out.rest), training);
  const Index index(*image);
  Writer counted;
  counter.write(counted, Unpacked(index).text(), std::exchange(held_out.originals_of_rest, {}), index);
  return fit(counted, index, held_out.passages, training);
}

void train_skipgram(Writer& out, const Training& training) {
  const Text text = Unpacked(training.index).text();
  const bool is_repetitive = training.repetition.is_repetitive();
  const std::vector<bool> is_original = is_repetitive ? find_originals(text, training) : std::vector<bool>();
  Counter counter(training);
  std::vector<LaneArray> weights;
  if (training.dev.empty()) weights = fit_on_held_out(hold_out(text, is_original, training), counter, training);
  Writer counted;
  const auto keeps = [&](size_t stretch) -> bool { return is_original[stretch]; };
  counter.write(counted, text, is_repetitive ? keep_stretches(text, keeps) : Text(), training.index);
  if (!training.dev.empty()) {
    std::vector<WeightedPassage> dev;
    for (const Passage& passage : training.dev) dev.push_back({passage});
    weights = fit(counted, training.index, dev, training);
  }
  out.append(counted);
  out.array(weights);
}

std::unique_ptr<Method> open_skipgram(Reader& in, const Index& index) { return std::make_unique<Skipgram>(in, index); }

std::optional<u32> skipgram_order(const Options& options) {
  return backoff_of(options) == BackoffStrategy::kLearned ? std::nullopt : std::optional(4U);
}

}  // namespace

MethodEntry skipgram_method() {
  using enum Option::Kind;
  constexpr double kMostCount = kMaxSmallRows + 1.0;
  Option backoff{"backoff", kChoice, R"("learned")", "learned, or a strategy of Onrust et al."};
  for (const auto& [name, value] : kBackoffs) backoff.choices.emplace_back(name);
  return {
      .name = "skipgram",
      .summary = "adds contexts with skips and word classes; the most accurate",
      .train = train_skipgram,
      .open = open_skipgram,
      .options = {backoff,
                  {"patterns", kWhole, "5", "how many to use, best first; more is larger and slower", 0, 21},
                  {"classes", kWhole, "null", "0 for none; by default, to suit the text", 0, 4096},
                  {"window", kWhole, "32", "earlier words of the sentence to look for repeats in", 0, kMaxOrder - 1},
                  {"min_word_count", kWhole, "1", "rarer words become the unknown word", 1, kMostCount},
                  {"min_pattern_count", kWhole, "1", "rarer patterns are dropped", 1, kMostCount}},
      .uses_dev = true,
      .is_plain = false,
      .is_quick = false,
      .has_fast_layout = true,
      .memory = [](u64 tokens, const Options& options) -> u64 {
        return tokens * (35 + 3 * patterns_of(options)) + bytes_of_evidence(tokens, options);
      },
      .not_arpa_because = "it mixes contexts with skips and classes, and ARPA has only contiguous n-grams",
      .sums_to_1 = [](const Options& options) { return backoff_of(options) != BackoffStrategy::kLimited; },
      .default_order = skipgram_order};
}

}  // namespace cnlm
