#include "methods/examples.hpp"

#include "methods/passage_parts.hpp"
#include "methods/paths.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

// Gathering stops at this many levels. With the next two constants and kLongestPath, this bounds a fit's time and
// memory on text so repetitive that every match is long. All deep contexts share their weights, so little is lost by
// cutting a path short.
constexpr size_t kMostExampleLevels = 1'000'000;
constexpr size_t kWalkers = 2;                // The most threads that gather at once.
constexpr size_t kTokensPerExampleWalk = 40;  // The most predicted tokens in one walk of the index.

// Removes from the front of `passages`, and returns, one thread's next share: as many as have kLongestStretch predicted
// tokens in all, but at least one if any is left.
std::span<const Passage> take_turn(std::span<const Passage>& passages) {
  size_t count = 0;
  for (size_t tokens = 0; count < passages.size(); ++count) {
    tokens += passages[count].tokens.size() - passages[count].context;
    if (count > 0 && tokens > kLongestStretch) break;
  }
  return std::exchange(passages, passages.subspan(count)).first(count);
}

}  // namespace

u64 Examples::memory(u64 tokens) {
  // Allowances for the working space that a walk takes for each level, and for the number of examples, which is
  // somewhat more than the 200,000 tokens that are sampled.
  constexpr u64 kBytesPerWalkedLevel = 560;
  constexpr u64 kMostPaths = 250'000;
  const auto levels = [&](u64 most_tokens) { return std::min(tokens, most_tokens) * kLongestPath; };
  const u64 walked =
      std::min<u64>(tokens, kLongestPath + kTokensPerExampleWalk) * (kLongestPath + kTokensPerExampleWalk) / 2;
  const u64 kept = std::min<u64>(levels(tokens), kMostExampleLevels) + kWalkers * levels(kLongestStretch);
  return kept * sizeof(IntLanes) * (2 * tokens > kMaxSmallRows ? 2 : 1) + std::min(tokens, kMostPaths) * sizeof(Path) +
         kWalkers * (Copies::memory() + walked * kBytesPerWalkedLevel);
}

Examples::Examples(const Training& training, bool is_large) {
  std::array<Walker, kWalkers> walkers;
  std::vector<ExampleMaker> makers(kWalkers, ExampleMaker(training));
  std::array<Gathered, kWalkers> found;
  all_.is_large = is_large;
  for (Gathered& some : found) some.is_large = is_large;
  const std::span<const Passage> passages = training.dev.empty() ? training.sample : training.dev;
  std::span<const Passage> left = passages;
  while (!left.empty() && all_.counts.size() < kMostExampleLevels) {
    training.runner.report("gathering", all_.counts.size(), 0);
    std::array<std::span<const Passage>, kWalkers> turns;
    for (auto& turn : turns) turn = take_turn(left);
    training.runner.for_each(kWalkers, [&](size_t i, unsigned) {
      for (const Passage& passage : turns[i]) {
        makers[i].begin(passage, static_cast<u64>(&passage - passages.data()));
        found[i].gather(training, passage, walkers[i], makers[i]);
      }
    });
    for (Gathered& some : found) all_.take_from(some);
  }
  ExampleBalance balance(training);
  for (const Path& path : all_.paths) balance.add(path.traits, path.weight);
  for (Path& path : all_.paths) path.weight *= balance.factor(path.traits);
  Random(0).shuffle(std::span(all_.paths));
}

LargeCounts Examples::exact_counts(EightLevels levels) const {
  LargeCounts counts{};
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const auto& [total, continuations, count, continuation_count] = all_.exact[levels[lane]];
    counts.total[lane] = static_cast<double>(total);
    counts.continuations[lane] = static_cast<double>(continuations);
    counts.count[lane] = static_cast<double>(count);
    counts.continuation_count[lane] = static_cast<double>(continuation_count);
  }
  return counts;
}

void Examples::Gathered::gather(const Training& training, const Passage& passage, Walker& walker, ExampleMaker& maker) {
  const bool held_out = !training.dev.empty();
  for_each_passage_part(passage, kTokensPerExampleWalk, kLongestPath, [&](const PassagePart& part) {
    // A context that occurs only once in the training text would vanish when its token is left out, so it is skipped.
    Paths walked(walker.walk(training.index, part.tokens, held_out ? 1 : 2), part.tokens.size());
    for (size_t query = part.history; query < part.tokens.size(); ++query) {
      // A path is cut only now, since leaving a token out of a context reads the next longer one.
      for (Example example : maker.make(part.start + query, walked[query])) {
        example.path = example.path.first(std::min(example.path.size(), kLongestPath));
        add(example);
      }
    }
    // A match grows by one token at most, so the next token needs no more history than this token's path has levels.
    return std::min(walked[part.tokens.size() - 1].size(), kLongestPath);
  });
}

void Examples::Gathered::add(const Example& example) {
  paths.push_back({static_cast<u32>(counts.size()), example.weight, static_cast<u8>(example.path.size()),
                   ExampleBalance::Traits::of(example)});
  const auto capped = [](u64 value) { return static_cast<u32>(std::min<u64>(value, kMaxSmallRows)); };
  for (const Level& level : example.path) {
    const auto& [continuations, once, twice, more] = level.followers;
    counts.push_back({2U * level.depth + (level.as_parent ? 1 : 0), capped(level.total), capped(continuations),
                      capped(once), capped(twice), capped(more), capped(level.count),
                      capped(level.continuation_count)});
    if (is_large) exact.push_back({level.total, continuations, level.count, level.continuation_count});
  }
}

void Examples::Gathered::take_from(Gathered& other) {
  for (const auto& [first, weight, size, traits] : other.paths) {
    if (counts.size() >= kMostExampleLevels) break;
    paths.push_back({static_cast<u32>(counts.size()), weight, size, traits});
    for (size_t level = first; level < first + size; ++level) {
      counts.push_back(other.counts[level]);
      if (is_large) exact.push_back(other.exact[level]);
    }
  }
  other.paths.clear();
  other.counts.clear();
  other.exact.clear();
}

}  // namespace cnlm
