#include "methods/example_maker.hpp"

#include <algorithm>
#include <cmath>

#include "methods/leave_out.hpp"

namespace cnlm {
namespace {

// A text with fewer rows has no examples to spare, so each token gives every kind of example that applies. In a larger
// text, to save time, a token is either as found or new, at random, and gives an escape only with kChanceOfEscape.
constexpr u64 kSmallTextRows = 50'000;
constexpr double kChanceOfEscape = 0.05;

// Each passage draws its threshold for a distinctive span from between these two. With one threshold for all, the fit
// would learn that matches end exactly where spans become distinctive.
constexpr Copies::Threshold kLoosest{0.7, 0.7};
constexpr Copies::Threshold kStrictest{1.8, 1};

// Up to this order, counts cannot tell a copy from a chance match, so the weights must be a compromise. The fit then
// leans towards new text, which has more to lose.
constexpr u32 kLongestShortOrder = 6;

// Returns the weight of a kEscape example, where a token of the text weighs 1.
double weight_of_escapes(const Repetition& repetition) {
  constexpr double kInOpenText = 0.001;
  constexpr double kInClosedGrammar = 0.011;
  // A grammar that does not repeat gives no examples of new text, so its escapes must weigh more.
  constexpr int kFactorWithoutRepeats = 4;
  return kInOpenText +
         kInClosedGrammar * repetition.closedness * (repetition.is_repetitive() ? 1 : kFactorWithoutRepeats);
}

}  // namespace

void ExampleMaker::begin(const Passage& passage, u64 seed) {
  tokens_ = passage.tokens;
  if (!training_.dev.empty() || !training_.repetition.misleads_a_fit()) return;
  random_ = Random(seed);
  const auto between = [strictness = random_.uniform()](double low, double high) {
    return low + strictness * (high - low);
  };
  copies_.find(training_.index, tokens_, Copies::Source::kTrainingText,
               {between(kLoosest.times_chance, kStrictest.times_chance),
                between(kLoosest.share_of_passage, kStrictest.share_of_passage)});

  const size_t whole = std::min(tokens_.size(), Copies::kLongestByChance + 1);
  has_whole_copy_ = copies_.occurrences(tokens_.size() - 1, whole) > 0;
  has_long_match_ = 2 * copies_.longest_match() >= tokens_.size() || copies_.longest_match() >= whole;
  has_copies_ = false;
  double originality = 0;
  for (size_t i = 1; i < tokens_.size(); ++i) {
    has_copies_ |= copies_.copies(i, 1) > 0;
    originality += 1 / static_cast<double>(copies_.copies(i, 1) + 1);
  }
  originality /= static_cast<double>(tokens_.size() - 1);
  // A passage is new only once, however many copies it has, so its weight falls with its tokens' mean share of their
  // copies. Raising that share to the power of 3/4 keeps a few passages from deciding the fit.
  weight_as_new_ = std::sqrt(originality * std::sqrt(originality));
}

std::span<const Example> ExampleMaker::make(size_t position, std::span<const Level> path) {
  examples_.clear();
  if (!training_.dev.empty()) {
    add(path, ExampleKind::kAsFound, 1);
    return examples_;
  }
  const bool is_small = training_.index.rows() < kSmallTextRows;
  const bool is_repetitive = training_.repetition.is_repetitive();
  if (is_repetitive && is_small) {
    // The two kinds share the token's weight.
    add_as_found(path, 0.5);
    add_new(position, path, 0.5);
  } else if (is_repetitive && random_.below(2) != 0) {
    add_new(position, path, 1);
  } else {
    add_as_found(path, 1);
  }
  const double chance = is_small ? 1 : kChanceOfEscape;
  if (has_long_match_ && random_.uniform() < chance) add_escape(path, weight_of_escapes(training_.repetition) / chance);
  return examples_;
}

std::span<Level> ExampleMaker::copy_for(ExampleKind kind, std::span<const Level> path) {
  std::vector<Level>& copy = paths_[static_cast<size_t>(kind)];
  copy.assign(path.begin(), path.end());
  return copy;
}

void ExampleMaker::add(std::span<const Level> path, ExampleKind kind, double weight) {
  if (!path.empty()) examples_.push_back({path, kind, static_cast<float>(weight)});
}

void ExampleMaker::add_as_found(std::span<const Level> path, double weight) {
  // A line that the text has twice, or that a closed grammar makes, may well be scored itself. So some of its tokens
  // are not left out at all.
  const Repetition& repetition = training_.repetition;
  const bool may_recur = has_whole_copy_ || (repetition.is_closed() && has_long_match_ && path.back().total > 1);
  // The chance that such a token stays in is lower at a short order, where the fit leans towards new text.
  constexpr double kStaysInAtShortOrder = 0.3;
  constexpr double kStaysInAtLongOrder = 0.7;
  const double chance = training_.index.order() <= kLongestShortOrder ? kStaysInAtShortOrder : kStaysInAtLongOrder;
  const bool stays_in = repetition.is_repetitive() && may_recur && random_.uniform() < chance;
  add(stays_in ? path : leave_out(copy_for(ExampleKind::kAsFound, path), training_.index.order()),
      ExampleKind::kAsFound, weight);
}

void ExampleMaker::add_new(size_t position, std::span<const Level> path, double weight) {
  const std::span<Level> copy = copy_for(ExampleKind::kNew, path);
  const u32 order = training_.index.order();
  add(has_copies_ ? leave_out_with_copies(copy, order, tokens_, position, copies_) : leave_out(copy, order),
      ExampleKind::kNew, weight * weight_as_new_);
}

// An escape imitates a line that leaves the grammar. Such a line leaves once, most likely early, and after that its
// matches are short.
void ExampleMaker::add_escape(std::span<const Level> path, double weight) {
  // The factor on an escape from a short match. It can be large, since room to escape there costs the grammar's own
  // lines little: their longer contexts win it back.
  constexpr double kWeightAfterLeaving = 15;
  // Each of the two rarer cases below is taken one time in this many.
  constexpr u64 kRareCaseOdds = 5;
  if (path.size() < 2) return;
  // Draw the depth from which the word will be unseen. Each depth is half as likely as the one before.
  size_t unseen_from = 1;
  while (unseen_from + 1 < path.size() && random_.below(2) == 0) ++unseen_from;
  // Skip a context that half the vocabulary has followed, as in DNA, since few words are left to escape to.
  if (2 * path[unseen_from].followers.types() >= path[0].followers.types()) return;

  if (unseen_from + 1 < path.size() && random_.below(2) == 0) {
    // Imitate a token after the line has left: cut the path at the context that is escaped, or rarely at the next.
    const bool goes_deeper = unseen_from + 2 < path.size() && random_.below(kRareCaseOdds) == 0;
    path = path.first(unseen_from + (goes_deeper ? 2 : 1));
    weight *= kWeightAfterLeaving;
    // Rarely, the word follows its short match after all, so no count is cleared.
    if (random_.below(kRareCaseOdds) == 0) unseen_from = path.size();
  } else {
    // Imitate the token at which the line leaves. The longer its match, the less likely that is.
    const double earliness = 2 / static_cast<double>(path.size());
    weight *= earliness * earliness;
  }
  const std::span<Level> copy = copy_for(ExampleKind::kEscape, path);
  for (Level& level : copy.subspan(unseen_from)) level.count = level.continuation_count = 0;
  add(copy, ExampleKind::kEscape, weight);
}

void ExampleBalance::add(Traits traits, float weight) {
  if (traits.kind == ExampleKind::kAsFound) as_found_ += weight;
  if (traits.kind == ExampleKind::kNew) new_ += weight;
  if (traits.is_unseen_word) unseen_words_ += weight;
}

float ExampleBalance::factor(Traits traits) const {
  // At a short order, the fit leans towards new text by weighing the examples with copies less.
  constexpr double kAsFoundAtShortOrder = 0.5;
  double factor = 1;
  if (traits.kind == ExampleKind::kNew && as_found_ > 0)
    factor = training_.repetition.weight_of_new_text() * as_found_ / new_;
  if (traits.kind == ExampleKind::kAsFound && new_ > 0 && training_.index.order() <= kLongestShortOrder)
    factor = kAsFoundAtShortOrder;
  // Probability for unseen words is spread evenly over all words, so nearly all of it is wasted. Where they are many,
  // as in a tiny text, their examples are weighed down towards this share of the total, but by no more than a half.
  constexpr double kUsualUnseenWords = 0.04;
  constexpr double kLeastUnseenFactor = 0.5;
  if (traits.is_unseen_word && training_.dev.empty())
    factor *= std::clamp(kUsualUnseenWords * (as_found_ + new_) / unseen_words_, kLeastUnseenFactor, 1.0);
  return static_cast<float>(factor);
}

}  // namespace cnlm
