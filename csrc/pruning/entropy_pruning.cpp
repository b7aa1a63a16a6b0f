#include "pruning/entropy_pruning.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

#include "ngrams/linker.hpp"
#include "pruning/refitting.hpp"
#include "pruning/usage.hpp"

namespace cnlm {
namespace {

// Returns `count` times the natural logarithm of `ratio`, or 0 if either is not a positive number.
double weighted_log(double count, double ratio) {
  return count > 0 && ratio > 0 && ratio < HUGE_VAL ? count * std::log(ratio) : 0;
}

// Returns each n-gram's worth: the log-likelihood a token that the model would lose without it, if no longer n-gram
// stayed.
PerNgram<float> find_worths(const LinkedNgrams& ngrams, const Usage& usage) {
  const size_t order = ngrams.order();
  PerNgram<float> worths = zeros_for<float>(ngrams, order);
  // The share of tokens that end each n-gram, and that follow each context, whatever longer n-gram they match.
  PerNgram<double> ending = usage.matched;
  PerNgram<double> following = usage.backed_off;
  for (size_t length = order; length > 0; --length) {
    std::ranges::transform(following[length - 1], usage.lost[length - 1], following[length - 1].begin(), std::plus());
    for (size_t i = 0; const LinkedNgram& ngram : ngrams.lists[length]) {
      if (length > 1) ending[length - 1][ngram.suffix] += ending[length][i];
      following[length - 1][ngram.context] += ending[length][i++];
    }
  }
  for (size_t length = 2; length <= order; ++length) {
    const Buffer<LinkedNgram>& shorter = ngrams.lists[length - 1];
    const auto lower_probability = [&](const LinkedNgram& ngram) {
      const double total = following[length - 2][shorter[ngram.suffix].context];
      return total > 0 ? ending[length - 1][ngram.suffix] / total : 0;
    };
    std::vector<double> lower_left(shorter.size(), 1);
    for (const LinkedNgram& ngram : ngrams.lists[length]) lower_left[ngram.context] -= lower_probability(ngram);
    for (size_t i = 0; const LinkedNgram& ngram : ngrams.lists[length]) {
      // Without the n-gram, its tokens join those that back off, and both are shared out as the shorter context shares
      // them.
      const double own = ending[length][i];
      const double others = usage.backed_off[length - 1][ngram.context];
      const double own_lower = lower_probability(ngram);
      const double others_lower = std::max(0.0, lower_left[ngram.context]);
      const double scale = (own + others) / (own_lower + others_lower);
      const double loss =
          weighted_log(own, own / (scale * own_lower)) + weighted_log(others, others / (scale * others_lower));
      worths[length][i++] = static_cast<float>(std::clamp(loss, 0.0, 1e30));
    }
  }
  return worths;
}

// Returns which n-grams stay: the unigrams, and the `wanted` worthiest others of up to `order` words, with their parts.
PerNgram<bool> choose_worthiest(const LinkedNgrams& ngrams, PerNgram<float> worths, u64 wanted, size_t order) {
  // A prefix or a suffix must stay with its n-gram, so it is worth at least as much.
  for (size_t length = order; length > 2; --length) {
    for (size_t i = 0; const LinkedNgram& ngram : ngrams.lists[length]) {
      for (const u32 part : {ngram.suffix, ngram.context})
        worths[length - 1][part] = std::max(worths[length - 1][part], worths[length][i]);
      ++i;
    }
  }
  std::vector<float> all;
  for (size_t length = 2; length <= order; ++length)
    all.insert(all.end(), worths[length].begin(), worths[length].end());
  float price = -1;
  if (wanted < all.size()) {
    std::ranges::nth_element(all, all.begin() + static_cast<std::ptrdiff_t>(wanted), std::greater());
    price = all[wanted];
  }
  // Those worth exactly the price make up the number. The shorter come first, so each still has its parts.
  u64 spare = wanted - std::ranges::count_if(all, [&](float worth) { return worth > price; });
  PerNgram<bool> stays = zeros_for<bool>(ngrams, ngrams.order());
  for (size_t length = 0; length <= order; ++length) {
    for (size_t i = 0; i < stays[length].size(); ++i) {
      const bool takes_spare = length > 1 && worths[length][i] == price && spare > 0;
      spare -= takes_spare ? 1 : 0;
      stays[length][i] = length <= 1 || worths[length][i] > price || takes_spare;
    }
  }
  return stays;
}

}  // namespace

NgramSource pruned_by_entropy(NgramSource source, u64 most, size_t order) {
  return [source = std::move(source), most, order](NgramSink& sink, const Runner& runner) {
    link_ngrams(source, runner, [&](LinkedNgrams& ngrams) {
      const std::vector<u64> counts = ngrams.counts();
      if (most < counts[0]) {
        throw std::invalid_argument("the model has " + std::to_string(counts[0]) +
                                    " words, each of which is an n-gram; allow more n-grams, or keep fewer words");
      }
      if (std::reduce(counts.begin(), counts.end()) > most || ngrams.order() > order) {
        Usage usage = find_usage(ngrams, runner);
        const auto stays =
            choose_worthiest(ngrams, find_worths(ngrams, usage), most - counts[0], std::min(order, ngrams.order()));
        keep_and_refit(stays, std::move(usage), ngrams, runner);
      }
      ngrams.write_to(sink, runner);
    });
  };
}

u64 memory_of_entropy_pruning(std::span<const u64> counts) {
  // An n-gram has 13 bytes of usage and 12 for its worth. A context has 32 more.
  constexpr u64 kBytesPerNgram = 25;
  constexpr u64 kMoreBytesPerContext = 32;
  const u64 ngrams = std::reduce(counts.begin(), counts.end());
  return memory_of_linked(counts) + ngrams * kBytesPerNgram + (ngrams - counts.back()) * kMoreBytesPerContext;
}

}  // namespace cnlm
