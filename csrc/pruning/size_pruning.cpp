#include "pruning/size_pruning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "index/unpacked.hpp"
#include "pruning/count_pruning.hpp"
#include "util/hash.hpp"

namespace cnlm {
namespace {

// What the pruner knows of an n-gram, beside its entry in the lists.
struct Standing {
  u32 count;
  u32 customers;      // Its m: one for each longer n-gram that stays, and all its other occurrences.
  float worth;        // The log-likelihood that would be lost without it, given the longer n-grams that stay.
  float worth_alone;  // Its worth if no longer n-grams stayed.
  float shortfall;    // How far its worth, and that of its prefixes and suffixes, falls short of the price.
  bool stays;
};

// Holds all the n-grams of an index, and chooses which of them stay at a given price for each.
class SizePruner {
 public:
  SizePruner(const Index& index, const BackoffMethod& method, const Runner& runner)
      : index_(index),
        method_(method),
        runner_(runner),
        standings_{{{static_cast<u32>(index.predicted_tokens()), 0, 0, 0, 0, true}}} {
    list_all();
    choose(-HUGE_VAL, 0);
    for (size_t length = 1; length <= all_.order(); ++length) {
      for_each_step(length, [&](size_t i, Interpolation step, u64) {
        ListedNgram& ngram = all_[length][i];
        ngram.probability = step(length == 1 ? uniform_probability(index) : all_[length - 1][ngram.suffix].probability);
      });
    }
    for (size_t length = 2; length <= all_.order(); ++length) {
      for (Standing& each : standings_[length]) each.customers = each.count;
      appraise(length);
      for (Standing& each : standings_[length]) each.worth_alone = each.worth;
    }
  }

  // Marks the n-grams that stay at a price of 2^`least` each, and returns their number. One stays if its worth covers
  // the price and its prefix's and suffix's shortfalls; those then stay too. The best other bigrams bring it up to
  // `wanted`.
  u64 choose(double least, u64 wanted) {
    const auto price = static_cast<float>(std::exp2(least));
    for (size_t length = 1; length <= all_.order(); ++length) {
      for (size_t i = 0; Standing& each : standings_[length]) {
        each.customers = each.count;
        each.stays = length == 1 || least == -HUGE_VAL;
        if (length > 1) each.shortfall = std::max(0.0F, price + shortfall_of_parts(length, i++) - each.worth_alone);
      }
    }
    u64 size = standings_[1].size();
    for (size_t length = all_.order(); length > 1; --length) {
      if (least != -HUGE_VAL) appraise(length);
      for (size_t i = 0; Standing& each : standings_[length]) {
        each.stays |= each.worth >= price + shortfall_of_parts(length, i++);
        size += each.stays ? 1 : 0;
      }
      if (length == 2 && size < wanted) size += keep_best(standings_[length], wanted - size);
      pass_down(length);
    }
    return size;
  }

  u64 size() const {
    u64 ngrams = 0;
    for (size_t length = 1; length <= all_.order(); ++length) ngrams += all_[length].size();
    return ngrams;
  }

  // Returns the n-grams that the last `choose` kept, with their new weights.
  NgramLists chosen() {
    NgramLists lists;
    std::vector<Word> ngram;
    for (size_t length = 1; length <= all_.order(); ++length) {
      if (length > 2 && std::ranges::none_of(standings_[length], &Standing::stays)) break;
      for_each_step(length, [&](size_t i, Interpolation step, u64) { all_[length][i].probability = step.own; });
      lists.begin_list();
      ngram.resize(length);
      for (u32 i = 0; i < standings_[length].size(); ++i) {
        if (!standings_[length][i].stays) continue;
        all_.spell(i, ngram);
        lists.add(ngram).probability = all_[length][i].probability;
      }
      interpolate_list(lists, length);
    }
    if (lists.order() < 2) lists.begin_list();
    return lists;
  }

 private:
  float shortfall_of_parts(size_t length, size_t i) const {
    const std::vector<Standing>& shorter = standings_[length - 1];
    return shorter[all_[length][i].context].shortfall + shorter[all_[length][i].suffix].shortfall;
  }

  void list_all() {
    const Unpacked unpacked(index_);
    for (size_t length = 1; length <= index_.totals().size(); ++length) {
      all_.begin_list();
      std::vector<Standing>& standings = standings_.emplace_back();
      const auto add = [&](std::span<const Word> ngram, u64 count) {
        all_.add(ngram);
        standings.push_back({static_cast<u32>(count), 0, 0, 0, 0, true});
        if (standings.size() % (1 << 16) == 0)
          runner_.report("listing " + std::to_string(length) + "-grams", standings.size(),
                         index_.totals()[length - 1].types);
      };
      if (length > 1) unpacked.for_each_ngram(length, add);
      for (Word word = 0; length == 1 && word < index_.vocabulary().size(); ++word)
        add({&word, 1}, index_.rows_of(word).size());
    }
  }

  // Calls `visit(place, step, customers of its context)` on the n-grams of one length, on several threads.
  template <class Visit>
  void for_each_step(size_t length, Visit visit) {
    const auto ngrams = all_[length];
    const auto follows = [&](size_t i) { return ngrams[i].word == kBegin ? Standing{} : standings_[length][i]; };
    followers_.assign(all_[length - 1].size(), {});
    for (size_t i = 0; i < ngrams.size(); ++i) followers_[ngrams[i].context].change(0, follows(i).customers);
    runner_.for_slices(ngrams.size(), 4096, [&](size_t begin, size_t end) {
      std::vector<Level> levels;
      levels.reserve(end - begin);
      for (size_t i = begin; i < end; ++i) {
        const u32 context = ngrams[i].context;
        const u32 total = standings_[length - 1][context].count;
        const bool as_parent = length > 2 && standings_[length - 2][all_[length - 1][context].suffix].count == total;
        levels.push_back({0, as_parent, static_cast<u8>(length - 1), 0, 0, total, followers_[context], follows(i).count,
                          follows(i).customers});
      }
      std::vector<Interpolation> steps(levels.size());
      method_.interpolations(levels, steps);
      for (size_t i = begin; i < end; ++i) visit(i, steps[i - begin], levels[i - begin].followers.continuations);
    });
  }

  // Sets the worth of each n-gram of one length, which is what its context's customers would lose in likelihood if it
  // alone went.
  void appraise(size_t length) {
    for_each_step(length, [&](size_t i, Interpolation step, u64 customers) {
      const double shorter = all_[length - 1][all_[length][i].suffix].probability;
      const double with = std::min(step(shorter), kNearlyCertain);
      const double without = std::min((step.own + step.backoff) * shorter, with);
      const double loss = static_cast<double>(customers) *
                          (with * std::log(with / without) + (1 - with) * std::log((1 - with) / (1 - without)));
      // Many n-grams are worth exactly the same, and would all go together. Up to 0.1% of noise breaks the ties.
      const double jitter = 1 + static_cast<double>(mix(length, i) >> 54) * 1e-6;
      standings_[length][i].worth = static_cast<float>(std::max(loss, kLeastWorth) * jitter);
    });
  }

  // Marks up to `wanted` more n-grams as staying, the worthiest first, and returns how many it marked.
  static u64 keep_best(std::vector<Standing>& standings, u64 wanted) {
    std::vector<u32> others;
    for (u32 i = 0; i < standings.size(); ++i) {
      if (!standings[i].stays) others.push_back(i);
    }
    const auto best = std::span(others).first(std::min<u64>(wanted, others.size()));
    std::ranges::nth_element(others, others.begin() + std::ssize(best), {},
                             [&](u32 i) { return std::pair(-standings[i].worth, i); });
    for (const u32 i : best) standings[i].stays = true;
    return best.size();
  }

  // Makes the prefix and suffix of each n-gram that stays stay too, and leaves the suffix one customer for that n-gram.
  void pass_down(size_t length) {
    std::vector<Standing>& shorter = standings_[length - 1];
    for (size_t i = 0; i < standings_[length].size(); ++i) {
      if (!standings_[length][i].stays) continue;
      const ListedNgram& ngram = all_[length][i];
      shorter[ngram.context].stays = shorter[ngram.suffix].stays = true;
      shorter[ngram.suffix].customers -= standings_[length][i].count - 1;
    }
  }

  // A probability is capped at this, so that the logarithm of its complement is finite.
  static constexpr double kNearlyCertain = 1 - 1e-9;
  // Every n-gram is worth at least this, which is above the lowest price that the bisection tries.
  static constexpr double kLeastWorth = 0x1p-39;

  const Index& index_;
  const BackoffMethod& method_;
  const Runner& runner_;
  NgramLists all_;  // Every n-gram, with its probability in the unpruned model.
  std::vector<std::vector<Standing>> standings_;
  std::vector<FollowerCounts> followers_;
};

}  // namespace

void require_prunable_to_size(const Index& index) {
  if (index.is_large())
    throw std::invalid_argument("pruning to a size takes a model of up to " + std::to_string(kMaxSmallRows) +
                                " tokens; prune by counts instead");
}

NgramLists prune_to_size(const Index& index, const BackoffMethod& method, u64 most, const Runner& runner) {
  if (most < index.vocabulary().size()) throw std::invalid_argument("there are more words than n-grams to keep");
  require_prunable_to_size(index);
  SizePruner pruner(index, method, runner);
  if (pruner.size() <= most) {
    pruner.choose(-HUGE_VAL, 0);
    return pruner.chosen();
  }

  // Bisection on the log2 of the price comes within 0.1% of the size, and bigrams make up the rest.
  constexpr u64 kRounds = 24;
  double too_low = -40;
  double enough = 40;
  for (u64 round = 0, size = 0; round < kRounds && (size > most || size < most - most / 1000); ++round) {
    runner.report("choosing n-grams", round, kRounds);
    const double middle = (too_low + enough) / 2;
    size = pruner.choose(middle, 0);
    (size > most ? too_low : enough) = middle;
  }
  pruner.choose(enough, most);
  return pruner.chosen();
}

}  // namespace cnlm
