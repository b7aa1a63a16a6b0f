#include "methods/skipgram/clustering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "util/interner.hpp"

namespace cnlm {
namespace {

// Returns the pairs that were counted under keys of the form left << 32 | right.
std::vector<Bigrams::Pair> list_pairs(const Interner<u64>& counted) {
  std::vector<Bigrams::Pair> pairs;
  pairs.reserve(counted.size());
  for (u32 id = 0; id < counted.size(); ++id)
    pairs.push_back({static_cast<u32>(counted[id] >> 32), static_cast<u32>(counted[id]), counted.count(id)});
  return pairs;
}

// Computes x log x in fixed point, so that sums of such terms are exact and the classes are the same on every platform.
class EntropyTerms {
 public:
  EntropyTerms() : cache_(kCached) {
    for (u32 x = 1; x < cache_.size(); ++x) cache_[x] = compute(x);
  }
  std::int64_t operator()(u32 x) const { return x < cache_.size() ? cache_[x] : compute(x); }

 private:
  static constexpr size_t kCached = 1 << 16;  // Smaller arguments are looked up, and the others computed.
  static constexpr double kUnitsPerNat = 1024;

  static std::int64_t compute(double x) { return std::llround(x * std::log(x) * kUnitsPerNat); }

  std::vector<std::int64_t> cache_;
};

// The bigrams as seen in one direction: each item's neighbours on one side, and the count of each pair of classes.
class Side {
 public:
  // `own` is the member of a Pair that holds the item, and `other` the member that holds its neighbour.
  Side(const Bigrams& bigrams, u32 Bigrams::Pair::* own, u32 Bigrams::Pair::* other, const std::vector<u16>& classes,
       u32 class_count)
      : class_count_(class_count),
        starts_(bigrams.size + 2),
        pairs_(size_t{class_count} * class_count),
        by_class_(class_count) {
    for (const auto& pair : bigrams.pairs) ++starts_[pair.*own + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    neighbours_.resize(bigrams.pairs.size());
    for (const auto& pair : bigrams.pairs) {
      neighbours_[starts_[pair.*own + 1]++] = {pair.*other, pair.count};
      at(classes[pair.*other], classes[pair.*own]) += pair.count;
    }
  }

  // Returns how often an item of class `own` has a neighbour of class `neighbour`.
  u32& at(u32 neighbour, u32 own) { return pairs_[size_t{neighbour} * class_count_ + own]; }

  // Makes `item` the focused item, and tallies its other neighbours by class. Returns how often it is its own
  // neighbour.
  u32 focus(u32 item, const std::vector<u16>& classes) {
    for (const u32 neighbour : present_) by_class_[neighbour] = 0;
    present_.clear();
    u32 loops = 0;
    for (size_t i = starts_[item]; i < starts_[item + 1]; ++i) {
      const auto [neighbour, count] = neighbours_[i];
      if (neighbour == item) {
        loops = count;
        continue;
      }
      if (by_class_[classes[neighbour]] == 0) present_.push_back(classes[neighbour]);
      by_class_[classes[neighbour]] += count;
    }
    return loops;
  }
  // Returns how often the focused item has a neighbour, other than itself, of class `neighbour`.
  u32 focused(u32 neighbour) const { return by_class_[neighbour]; }

  // Adds the focused item's pairs to class `own` in the counts of both sides, or with a `sign` of -1 takes them out.
  void shift(u32 own, u32 sign, Side& opposite) {
    for (const u32 neighbour : present_) {
      at(neighbour, own) += sign * by_class_[neighbour];
      opposite.at(own, neighbour) += sign * by_class_[neighbour];
    }
  }

  // Adds to `gains[c]`, for each class c, the log-likelihood that this side's pairs would gain if the focused item
  // joined c.
  void add_gains(const EntropyTerms& term, std::vector<std::int64_t>& gains) {
    for (const u32 neighbour : present_) {
      const u32* counts = &at(neighbour, 0);
      const u32 added = by_class_[neighbour];
      for (u32 own = 0; own < class_count_; ++own) gains[own] += term(counts[own] + added) - term(counts[own]);
    }
  }

 private:
  u32 class_count_;
  std::vector<size_t> starts_;                   // Where each item's neighbours begin in `neighbours_`.
  std::vector<std::pair<u32, u32>> neighbours_;  // A neighbouring item, and the count of the pair.
  std::vector<u32> pairs_;                       // The counts behind `at`.
  std::vector<u32> by_class_;                    // The counts behind `focused`.
  std::vector<u32> present_;                     // The classes whose `by_class_` is not 0.
};

// Moves items between `classes`, and keeps the class bigram model's counts up to date.
class Exchange {
 public:
  Exchange(const Bigrams& bigrams, const std::vector<u32>& counts, u32 class_count, std::vector<u16>& classes)
      : counts_(counts),
        classes_(classes),
        before_(bigrams, &Bigrams::Pair::right, &Bigrams::Pair::left, classes, class_count),
        after_(bigrams, &Bigrams::Pair::left, &Bigrams::Pair::right, classes, class_count),
        totals_(class_count),
        gains_(class_count) {
    for (u32 item = 0; item < bigrams.size; ++item) totals_[classes[item]] += counts[item];
  }

  // Moves an item to the class, other than class 0, that gives the text the most probability. Returns whether it moved.
  bool place(u32 item) {
    loops_ = before_.focus(item, classes_);
    after_.focus(item, classes_);
    const u16 old = classes_[item];
    shift(item, old, ~u32{0});
    for (u32 own = 0; own < gains_.size(); ++own) {
      gains_[own] = 2 * (term_(totals_[own]) - term_(totals_[own] + counts_[item]));
      // The count of the class next to itself grows from both sides at once, but `add_gains` takes each side alone.
      // This corrects for that.
      const u32 inner = before_.at(own, own);
      const u32 left = before_.focused(own);
      const u32 right = after_.focused(own);
      if (loops_ > 0 || (left > 0 && right > 0)) {
        gains_[own] += term_(inner + left + right + loops_) - term_(inner + left) - term_(inner + right) + term_(inner);
      }
    }
    before_.add_gains(term_, gains_);
    after_.add_gains(term_, gains_);
    const auto best = static_cast<u16>(std::max_element(gains_.begin() + 1, gains_.end()) - gains_.begin());
    classes_[item] = gains_[best] > gains_[old] ? best : old;
    shift(item, classes_[item], 1);
    return classes_[item] != old;
  }

 private:
  // Adds the focused `item` to the counts of class `own`, or with a `sign` of -1 takes it out.
  void shift(u32 item, u32 own, u32 sign) {
    before_.shift(own, sign, after_);
    after_.shift(own, sign, before_);
    before_.at(own, own) += sign * loops_;
    after_.at(own, own) += sign * loops_;
    totals_[own] += sign * counts_[item];
  }

  const std::vector<u32>& counts_;  // The occurrences of each item.
  std::vector<u16>& classes_;
  EntropyTerms term_;
  Side before_;
  Side after_;
  std::vector<u32> totals_;          // The occurrences of each class.
  std::vector<std::int64_t> gains_;  // The log-likelihood that each class would gain with the focused item.
  u32 loops_ = 0;                    // How often the focused item follows itself.
};

}  // namespace

Bigrams::Bigrams(const Text& text, u32 words) : size(words) {
  Interner<u64> counted;
  for (size_t i = 1; i < text.size(); ++i) counted.add(u64{text[i - 1]} << 32 | text[i]);
  pairs = list_pairs(counted);
}

Bigrams::Bigrams(const Bigrams& items, const std::vector<u16>& classes, u32 class_count) : size(class_count) {
  Interner<u64> counted;
  for (const Pair& pair : items.pairs) counted.add(u64{classes[pair.left]} << 32 | classes[pair.right], pair.count);
  pairs = list_pairs(counted);
}

void cluster(const Bigrams& bigrams, u32 boundary, u32 class_count, size_t passes, std::vector<u16>& classes,
             const Runner& runner) {
  std::vector<u32> counts(bigrams.size);
  for (const auto& pair : bigrams.pairs) counts[pair.right] += pair.count;
  std::vector<u32> items;
  for (u32 item = 0; item < bigrams.size; ++item) {
    if (counts[item] > 0 && item != boundary) items.push_back(item);
  }
  std::ranges::stable_sort(items, [&](u32 a, u32 b) { return counts[a] > counts[b]; });
  if (classes.empty()) {
    // The commonest items start alone, and all the rest together.
    classes.assign(bigrams.size, static_cast<u16>(class_count - 1));
    for (u32 i = 0; i < items.size() && i + 1 < class_count; ++i) classes[items[i]] = static_cast<u16>(i + 1);
    classes[boundary] = 0;
  }

  // An item with fewer occurrences than this stays in its class, since so few would place it by chance.
  constexpr u32 kFewestToMove = 4;
  Exchange exchange(bigrams, counts, class_count, classes);
  for (size_t pass = 0, moves = 1; pass < passes && moves > 0; ++pass) {
    moves = 0;
    for (size_t i = 0; i < items.size() && counts[items[i]] >= kFewestToMove; ++i) {
      runner.report("finding classes", pass * items.size() + i, passes * items.size());
      moves += exchange.place(items[i]) ? 1 : 0;
    }
  }

  std::vector<u32> singletons(class_count);
  for (const u32 item : items) singletons[classes[item]] += counts[item] == 1 ? 1 : 0;
  const auto open_class =
      static_cast<u16>(std::max_element(singletons.begin() + 1, singletons.end()) - singletons.begin());
  for (u32 item = 0; item < bigrams.size; ++item) {
    if (counts[item] == 0 && item != boundary) classes[item] = open_class;
  }
}

}  // namespace cnlm
