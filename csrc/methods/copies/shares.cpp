#include "methods/copies/shares.hpp"

#include <algorithm>

#include "methods/copies/copies.hpp"

namespace cnlm {
namespace {

// Calls `visit(copies, position)` for each predicted token of one passage after another, until `most_tokens` have been
// visited and the passage is finished. Returns the number of tokens visited.
template <class Visit>
double for_each_sampled_token(const Index& index, std::span<const Passage> passages, Copies::Source source,
                              u64 most_tokens, const Runner& runner, Visit visit) {
  constexpr size_t kPassagesPerReport = 256;
  Copies copies;
  u64 tokens = 0;
  for (size_t number = 0; number < passages.size() && tokens < most_tokens; ++number) {
    if (number % kPassagesPerReport == 0) runner.report("looking for copies", number, 0);
    const Passage& passage = passages[number];
    copies.find(index, passage.tokens, source, Copies::kBeyondDoubt);
    for (size_t position = passage.context; position < passage.tokens.size(); ++position) visit(copies, position);
    tokens += passage.tokens.size() - passage.context;
  }
  return static_cast<double>(tokens);
}

}  // namespace

Repetition measure_repetition(const Index& index, std::span<const Passage> sample, const Runner& runner) {
  // Every training measures its text, so only enough tokens are read for a rough figure.
  constexpr u64 kMostTokens = 20'000;
  // These are sums over the tokens, in which each set of copies counts once. A token is new after a context if, copies
  // aside, it never follows that context elsewhere.
  double originals = 0;
  double bits = 0;
  double new_after_word = 0;
  double new_after_common_context = 0;
  const auto count = [&](const Copies& copies, size_t position) {
    const double share = 1 / static_cast<double>(copies.copies(position, 1) + 1);
    originals += share;
    bits += share * copies.bits(position);
    if (copies.by_chance(position, 2) == 0) new_after_word += share;
    if (copies.by_chance(position, copies.longest_common_context(position) + 1) == 0) new_after_common_context += share;
  };
  const double tokens =
      for_each_sampled_token(index, sample, Copies::Source::kTrainingText, kMostTokens, runner, count);
  if (tokens == 0) return {};

  Repetition repetition{.repeated_share = 1 - originals / tokens, .bits_per_token = bits / originals};
  // In open text, at least these shares of the tokens are new after the last word, and after their longest common
  // context. Characters are seldom new after one character, so the second test is the sharper, but it cannot be trusted
  // where copies make contexts common.
  constexpr double kOpenAfterWord = 0.02;
  constexpr double kOpenAfterCommonContext = 0.01;
  const double openness = repetition.is_repetitive() ? new_after_word / originals / kOpenAfterWord
                                                     : new_after_common_context / originals / kOpenAfterCommonContext;
  repetition.closedness = std::max(0.0, 1 - openness);
  return repetition;
}

double copied_share(const Index& index, std::span<const Passage> sample, const Runner& runner) {
  double copied = 0;
  const auto count = [&](const Copies& copies, size_t position) { copied += copies.copies(position, 1) > 0 ? 1 : 0; };
  const double tokens = for_each_sampled_token(index, sample, Copies::Source::kOtherText, ~u64{0}, runner, count);
  return tokens == 0 ? 0 : copied / tokens;
}

}  // namespace cnlm
