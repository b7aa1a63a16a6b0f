#include "methods/skipgram/clustering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "util/interner.hpp"

namespace cnlm {
namespace {

std::vector<Bigrams::Pair> list_pairs(const Interner<u64>& counted) {
  std::vector<Bigrams::Pair> pairs;
  pairs.reserve(counted.size());
  for (u32 id = 0; id < counted.size(); ++id)
    pairs.push_back({static_cast<u32>(counted[id] >> 32), static_cast<u32>(counted[id]), counted.count(id)});
  return pairs;
}

// x log x in whole units, so that sums are exact and the result is the same everywhere.
class EntropyTerms {
 public:
  EntropyTerms() : table_(1 << 16) {
    for (u32 x = 1; x < table_.size(); ++x) table_[x] = compute(x);
  }
  std::int64_t operator()(u32 x) const { return x < table_.size() ? table_[x] : compute(x); }

 private:
  static std::int64_t compute(double x) { return std::llround(x * std::log(x) * 1024); }

  std::vector<std::int64_t> table_;
};

// One direction of the bigrams: each item's neighbours, and the counts of the classes' pairs.
class Side {
 public:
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

  // The count of a neighbour's class with an item's class.
  u32& at(u32 neighbour, u32 own) { return pairs_[size_t{neighbour} * class_count_ + own]; }

  // Tallies an item's neighbours by class, and returns how often it is its own.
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
  u32 focused(u32 neighbour) const { return by_class_[neighbour]; }

  // Adds the focused item to a class, or with a sign of -1 takes it out.
  void shift(u32 own, u32 sign, Side& opposite) {
    for (const u32 neighbour : present_) {
      at(neighbour, own) += sign * by_class_[neighbour];
      opposite.at(own, neighbour) += sign * by_class_[neighbour];
    }
  }

  void add_gains(const EntropyTerms& term, std::vector<std::int64_t>& gains) {
    for (const u32 neighbour : present_) {
      const u32* counts = &at(neighbour, 0);
      const u32 added = by_class_[neighbour];
      for (u32 own = 0; own < class_count_; ++own) gains[own] += term(counts[own] + added) - term(counts[own]);
    }
  }

 private:
  u32 class_count_;
  std::vector<size_t> starts_;
  std::vector<std::pair<u32, u32>> neighbours_;
  std::vector<u32> pairs_;
  std::vector<u32> by_class_;
  std::vector<u32> present_;
};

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

  // Returns whether the item moved.
  bool place(u32 item) {
    loops_ = before_.focus(item, classes_);
    after_.focus(item, classes_);
    const u16 old = classes_[item];
    shift(item, old, ~u32{0});
    for (u32 own = 0; own < gains_.size(); ++own) {
      gains_[own] = 2 * (term_(totals_[own]) - term_(totals_[own] + counts_[item]));
      // The class's pair with itself grows from both sides at once.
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
  void shift(u32 item, u32 own, u32 sign) {
    before_.shift(own, sign, after_);
    after_.shift(own, sign, before_);
    before_.at(own, own) += sign * loops_;
    after_.at(own, own) += sign * loops_;
    totals_[own] += sign * counts_[item];
  }

  const std::vector<u32>& counts_;
  std::vector<u16>& classes_;
  EntropyTerms term_;
  Side before_;
  Side after_;
  std::vector<u32> totals_;
  std::vector<std::int64_t> gains_;
  u32 loops_ = 0;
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

  // So few occurrences would place an item by chance.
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
