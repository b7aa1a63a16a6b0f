// Trains `skipgram`. It fits the network's weights on dev text, or else on held-out blocks with the counts of the rest,
// and writes those weights with the classes and the counts of the whole text.
#include "index/unpacked.hpp"
#include "methods/copies/shingles.hpp"
#include "methods/optimizer.hpp"
#include "methods/part_of_text.hpp"
#include "methods/passage_parts.hpp"
#include "methods/skipgram/held_out.hpp"
#include "methods/skipgram/network.hpp"
#include "methods/skipgram/skipgram.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

// The fit's passes through its examples, and the precision of its Gaussian prior. See Objective.
constexpr size_t kFitPasses = 5;
constexpr float kFitPrecision = 1.5F;
// A passage is walked in parts of this many predicted tokens, each after kLongestHistory tokens of history, or more if
// the lattice needs it. A walk's memory grows with the length of its matches, and this bounds it.
constexpr size_t kTokensPerEvidenceWalk = 8 * kLanes;
constexpr size_t kLongestHistory = 50;

constexpr std::pair<const char*, BackoffStrategy> kBackoffs[] = {{"learned", BackoffStrategy::kLearned},
                                                                 {"ngram", BackoffStrategy::kNgram},
                                                                 {"limited", BackoffStrategy::kLimited},
                                                                 {"full", BackoffStrategy::kFull}};

// Returns the strategy that the option `backoff` names. Throws std::invalid_argument if there is none.
BackoffStrategy backoff_of(const Options& options) {
  for (const auto& [name, backoff] : kBackoffs) {
    if (options.choice("backoff") == name) return backoff;
  }
  throw std::invalid_argument("there is no backoff named " + options.choice("backoff"));
}

// Builds the counted part of a skipgram model from a text: it clusters the words into classes, and counts each pattern
// of context that the options ask for. Each text is counted afresh, but its clustering starts from the last text's
// classes.
class Counter {
 public:
  explicit Counter(const Training& training)
      : options_(training.options),
        runner_(training.runner),
        backoff_(backoff_of(options_)),
        induction_(backoff_ != BackoffStrategy::kLearned ? 0
                   : options_.list("classes").empty()    ? ClassInduction::suited_to(training.index)
                                                         : options_.integer("classes")) {}

  // Writes what LatticeCounts reads, for `text` and its `index`. Classes are learned on `originals`, unless that is
  // empty, so that copies do not pass for more evidence.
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
    // A learned lattice drops contexts that occur once. Most contexts do, and they say little that their parents do
    // not.
    LatticeCounts::write(out, lattice, text, classes, {learned ? 2U : 1U, least_count}, index.order(), runner_);
  }

 private:
  const Options& options_;
  const Runner& runner_;
  BackoffStrategy backoff_;
  ClassInduction induction_;
};

// Returns the number of patterns to estimate memory with.
u64 patterns_of(const Options& options) {
  // The published strategies ignore the option, and are reckoned as this many patterns.
  constexpr u64 kOfPublished = 8;
  return backoff_of(options) == BackoffStrategy::kLearned ? options.integer("patterns") : kOfPublished;
}

// Returns the most memory that a fit's evidence may take, for a text of so many tokens. That is enough for all the
// held-out tokens of prose. Where matches are longer, the fit makes do with fewer.
u64 bytes_of_evidence(u64 tokens, const Options& options) {
  // An eighth of the text is held out, up to 200,000 tokens. This allows for a seventh, and for more in a small text.
  constexpr u64 kTokensPerFitted = 7;
  constexpr u64 kFewestFitted = 60'000;
  constexpr u64 kMostFitted = 200'000;
  // The bytes allowed for each fitted token: a fixed part, and a part for each pattern.
  constexpr u64 kFixedBytes = 440;
  constexpr u64 kPatternBytes = 40;
  const u64 fitted_tokens = std::clamp<u64>(tokens / kTokensPerFitted, kFewestFitted, kMostFitted);
  return fitted_tokens * (kFixedBytes + kPatternBytes * patterns_of(options));
}

// Appends to `evidence` the groups for every predicted token of a passage, with the passage's weight.
void gather(const LatticeCounts& counts, const Index& index, const WeightedPassage& weighted, Walker& walker,
            Evidence& evidence) {
  const auto& [passage, weight] = weighted;
  const size_t first_group = evidence.groups.size();
  const size_t history = std::max(kLongestHistory, counts.history_length() + 1);
  for_each_passage_part(passage, kTokensPerEvidenceWalk, history, [&](const PassagePart& part) {
    const Batch batch{part.tokens, walker.walk(index, part.tokens), true, {}};
    Paths paths(batch.levels, part.tokens.size());
    counts.gather(batch, paths, part.history, part.tokens.size(), evidence);
    return history;
  });
  for (Evidence::Group& group : std::span(evidence.groups).subspan(first_group)) group.weight = weight;
}

// Returns the network's weights, fitted on as many of `passages` as the memory for evidence allows. `counted` is what
// `Counter::write` wrote for the text of `index`.
std::vector<LaneArray> fit(const Writer& counted, const Index& index, std::span<const WeightedPassage> passages,
                           const Training& training) {
  const Runner& runner = training.runner;
  const auto image = counted.sealed();
  Reader in(*image);
  const LatticeCounts counts(in, index);
  const u64 tokens = training.dev.empty() ? training.index.predicted_tokens() : kMaxSmallRows;
  const size_t most_levels = bytes_of_evidence(tokens, training.options) / sizeof(LevelLanes);
  Evidence evidence;
  // Reserve for the limit and one more passage, since a vector that grows holds two copies of itself for a while.
  evidence.levels.reserve(most_levels + kLongestStretch * kMaxOrder / kLanes);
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

// Indexes and counts the rest of the text, and returns the weights that are fitted on the held-out passages.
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

// Returns the default order, which is infinite for the learned strategy.
std::optional<u32> skipgram_order(const Options& options) {
  constexpr u32 kOrderOfPublished = 4;
  return backoff_of(options) == BackoffStrategy::kLearned ? std::nullopt : std::optional(kOrderOfPublished);
}

}  // namespace

MethodEntry skipgram_method() {
  using enum Option::Kind;
  constexpr double kMostCount = kMaxSmallRows + 1.0;
  // Estimates of the memory that counting takes for each token: a fixed part, and a part for each pattern.
  constexpr u64 kCountingBytes = 35;
  constexpr u64 kCountingBytesPerPattern = 3;
  Option backoff{"backoff", kChoice, R"("learned")", "learned, or a strategy of Onrust et al."};
  for (const auto& [name, value] : kBackoffs) backoff.choices.emplace_back(name);
  return {
      .name = "skipgram",
      .summary = "adds contexts with skips and word classes; the most accurate",
      .train = train_skipgram,
      .open = open_skipgram,
      .options = {backoff,
                  {"patterns", kWhole, "5", "how many to use, best first; more is larger and slower", 0,
                   kRankedPatterns},
                  {"classes", kWhole, "null", "0 for none; by default, to suit the text", 0, kMostClasses},
                  {"window", kWhole, "32", "earlier words of the sentence to look for repeats in", 0, kMaxOrder - 1},
                  {"min_word_count", kWhole, "1", "rarer words become the unknown word", 1, kMostCount},
                  {"min_pattern_count", kWhole, "1", "rarer patterns are dropped", 1, kMostCount}},
      .uses_dev = true,
      .is_plain = false,
      .is_quick = false,
      .has_fast_layout = true,
      .memory = [](u64 tokens, const Options& options) -> u64 {
        return tokens * (kCountingBytes + kCountingBytesPerPattern * patterns_of(options)) +
               bytes_of_evidence(tokens, options);
      },
      .not_arpa_because = "it mixes contexts with skips and classes, and ARPA has only contiguous n-grams",
      .sums_to_1 = [](const Options& options) { return backoff_of(options) != BackoffStrategy::kLimited; },
      .default_order = skipgram_order};
}

}  // namespace cnlm
