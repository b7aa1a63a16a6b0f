#include "pruning/refitting.hpp"

#include <algorithm>

namespace cnlm {
namespace {

// A share of a context's probability is taken to be at least this, since anything less is rounding error.
constexpr double kLeastShareLeft = 1e-7;

// Hands the tokens of each dropped n-gram to its suffix, by way of its context's backoff. The suffix also gets the lost
// tokens of an n-gram that can no longer be a context.
void pass_down_dropped(const PerNgram<bool>& stays, const LinkedNgrams& ngrams, Usage& usage) {
  bool longer_stay = false;
  for (size_t length = ngrams.order(); length > 0; --length) {
    for (size_t i = 0; i < stays[length].size(); ++i) {
      const LinkedNgram& ngram = ngrams.lists[length][i];
      if (length < ngrams.order() && !(stays[length][i] && longer_stay))
        usage.lost[length - 1][ngram.suffix] += usage.lost[length][i];
      if (stays[length][i]) continue;
      usage.matched[length - 1][ngram.suffix] += usage.matched[length][i];
      usage.backed_off[length - 1][ngram.context] += usage.matched[length][i];
    }
    longer_stay = std::ranges::count(stays[length], true) > 0;
  }
}

template <class T>
void keep_values(const std::vector<bool>& stays, std::vector<T>& values) {
  size_t kept = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    if (stays[i]) values[kept++] = values[i];
  }
  values.resize(kept);
  values.shrink_to_fit();
}

// Removes the dropped n-grams from the lists and from their usage, and mends the links of the rest.
void remove_dropped(const PerNgram<bool>& stays, LinkedNgrams& ngrams, Usage& usage) {
  std::vector<u32> new_places{0};
  for (size_t length = 1; length <= ngrams.order(); ++length) {
    const Buffer<LinkedNgram> all = std::exchange(ngrams.lists[length], {});
    std::vector<u32> places(all.size());
    for (size_t i = 0; i < all.size(); ++i) {
      const auto [first, suffix, context, log10, backoff] = all[i];
      if (stays[length][i])
        places[i] = ngrams.append(length, {first, new_places[suffix], new_places[context], log10, kDeadEnd});
    }
    new_places = std::move(places);
    keep_values(stays[length], usage.endings[length]);
    keep_values(stays[length], usage.probabilities[length]);
    keep_values(stays[length], usage.matched[length]);
    if (length < ngrams.order()) keep_values(stays[length], usage.backed_off[length]);
    if (length < ngrams.order()) keep_values(stays[length], usage.lost[length]);
  }
  while (ngrams.order() > 1 && ngrams.lists.back().size() == 0) ngrams.lists.pop_back();
}

// The probabilities of the n-grams of one length, and the share that each of their contexts gives to no word.
struct FittedList {
  std::vector<double> probabilities;
  std::vector<double> gaps;
};

// Returns the probabilities of the n-grams of one length that make their usage most likely.
//
// A token that backs off from a longer context is known not to be one of that context's followers, so it is a draw from
// a truncated distribution. Expectation-maximisation adds the draws that the truncation hid. An unpruned model is a
// fixed point.
FittedList fit_probabilities(const LinkedNgrams& ngrams, size_t length, const Usage& usage) {
  constexpr size_t kRounds = 12;
  // The old probabilities count for this share of all tokens in each context, so that one that is never reached keeps
  // them.
  constexpr double kPriorShare = 1e-14;
  const Buffer<LinkedNgram>& list = ngrams.lists[length];
  const std::vector<float>& old = usage.probabilities[length];
  std::vector<double> old_left(ngrams.lists[length - 1].size(), length == 1 ? 0 : 1);
  for (size_t i = 0; i < list.size(); ++i) old_left[list[i].context] -= old[i];

  std::vector<double> probabilities(old.begin(), old.end());
  std::vector<double> totals;
  for (size_t round = 0; round < (length < ngrams.order() ? kRounds : 1); ++round) {
    std::vector<double> counts = usage.matched[length];
    if (length < ngrams.order()) {
      std::vector<double> left(list.size(), 1);
      for (const LinkedNgram& longer : ngrams.lists[length + 1]) left[longer.context] -= probabilities[longer.suffix];
      for (const LinkedNgram& longer : ngrams.lists[length + 1]) {
        const double draws = usage.backed_off[length][longer.context] / std::max(left[longer.context], kLeastShareLeft);
        counts[longer.suffix] += draws * probabilities[longer.suffix];
      }
    }
    totals = usage.backed_off[length - 1];
    for (size_t i = 0; i < totals.size(); ++i)
      totals[i] += usage.lost[length - 1][i] + kPriorShare * std::max(0.0, old_left[i]);
    for (size_t i = 0; i < list.size(); ++i) totals[list[i].context] += counts[i] += kPriorShare * old[i];
    for (size_t i = 0; i < list.size(); ++i) {
      const double probability = counts[i] / totals[list[i].context];
      probabilities[i] = probability > 0 ? probability : 0;  // Weights far out of range can lead to NaN.
    }
  }
  std::vector<double> gaps = usage.lost[length - 1];
  for (size_t i = 0; i < gaps.size(); ++i) gaps[i] = gaps[i] > 0 && totals[i] < HUGE_VAL ? gaps[i] / totals[i] : 0;
  return {std::move(probabilities), std::move(gaps)};
}

// Sets the backoff weights of the contexts of the n-grams of one length so that each sums to 1 with its gap, given the
// probabilities of those n-grams and of the shorter ones.
void normalise_contexts(size_t length, const FittedList& own, std::span<const double> shorter, LinkedNgrams& ngrams) {
  Buffer<LinkedNgram>& contexts = ngrams.lists[length - 1];
  std::vector<std::pair<double, double>> left(contexts.size(), {1, 1});
  for (size_t i = 0; const LinkedNgram& ngram : ngrams.lists[length]) {
    left[ngram.context].first -= own.probabilities[i++];
    left[ngram.context].second -= shorter[ngram.suffix];
  }
  for (size_t i = 0; i < contexts.size(); ++i) {
    const double backoff =
        std::max(left[i].first - own.gaps[i], kLeastShareLeft) / std::max(left[i].second, kLeastShareLeft);
    contexts[i].backoff = static_cast<float>(Log10Weights::of(1, backoff).backoff);
  }
}

}  // namespace

void keep_and_refit(const PerNgram<bool>& stays, Usage usage, LinkedNgrams& ngrams, const Runner& runner) {
  pass_down_dropped(stays, ngrams, usage);
  remove_dropped(stays, ngrams, usage);
  std::vector<double> shorter;
  for (size_t length = 1; length <= ngrams.order(); ++length) {
    runner.report("weighing the n-grams that stay", length - 1, ngrams.order());
    FittedList fitted = fit_probabilities(ngrams, length, usage);
    std::vector<double>& probabilities = fitted.probabilities;
    // An n-gram that is never generated keeps its score.
    for (size_t i = 0; i < probabilities.size(); ++i) {
      if (probabilities[i] > 0) ngrams.lists[length][i].log10 = static_cast<float>(std::log10(probabilities[i]));
    }
    if (length > 1) normalise_contexts(length, fitted, shorter, ngrams);
    shorter = std::move(probabilities);
  }
}

}  // namespace cnlm
