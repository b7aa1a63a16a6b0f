// The counts of patterns that the suffix tree does not have. They are packed rather than put in a KeySet:
// that would save a sixth of the bytes, and take three times the cache misses.
#pragma once

#include <span>

#include "index/walker.hpp"
#include "methods/skipgram/word_classes.hpp"
#include "succinct/dictionary.hpp"
#include "util/hash.hpp"

namespace cnlm {

// A pattern's context as one number: a digit for each position, scrambled so that keys spread evenly.
class ContextKey {
 public:
  ContextKey(const Pattern& pattern, const WordClasses& classes);

  // More than kMaxFieldBits if the keys would not fit.
  unsigned bits() const { return bits_; }
  size_t length() const { return digits_.size(); }

  // `symbols` points at the word to predict, and has `length()` more before it.
  u64 operator()(const WordClasses::Symbols* symbols) const {
    u64 key = 0;
    for (const auto& [view, radix] : digits_) key = key * radix + (*--symbols)[view];
    return low_bits(key * scrambler(), bits_);
  }

  // The key is also the sum of each position's symbol times this, modulo 2^bits.
  u64 factor(size_t position) const {
    u64 factor = scrambler();
    for (size_t i = position + 1; i < digits_.size(); ++i) factor *= digits_[i].second;
    return factor;
  }

 private:
  u64 scrambler() const { return kGoldenRatio >> (64 - bits_) | 1; }  // An odd factor loses nothing.

  std::vector<std::pair<size_t, u64>> digits_;
  unsigned bits_;
};

struct Pruning {
  u32 least_context_count;
  u32 least_dish_count;
};

// Working space for look-ups.
struct FastSpace {
  RankQueries searches;
  ReusableArray<u32> chosen;
  ReusableArray<u32> ids;
};

// The contexts of one pattern, in order of key. Patterns that differ only in their target share it.
// A key's high bits pick a bucket, so only the rest are stored.
class ContextTable {
 public:
  static constexpr u32 kAbsent = ~u32{0};

  ContextTable(Reader& in, ContextKey key);

  const ContextKey& key() const { return key_; }
  // Gives each key's context its number, or kAbsent.
  void find(std::span<const u64> keys, u32* numbers, FastSpace& space) const;

  // Calls `visit(key, number)` on each context.
  template <class Visit>
  void for_each(Visit visit) const {
    u32 number = 0;
    for (u64 bucket = 0; bucket + 1 < buckets_.size(); ++bucket) {
      for (const u64 end = std::min<u64>(buckets_[bucket + 1], size()); number < end; ++number)
        visit(bucket << rest_bits_ | rests_[number], number);
    }
  }
  size_t size() const { return rests_.size(); }

 private:
  ContextKey key_;
  unsigned rest_bits_;
  PackedInts buckets_;
  PackedInts rests_;
};

// What follows each context of a ContextTable.
class DishTable {
 public:
  // What a query looks for, and where.
  struct Dish {
    u32 target;
    u32 first_of_context;
  };

  explicit DishTable(Reader& in);

  // For each of the queries q, gives `levels[q]` the total and the followers of context `numbers[q]`.
  void find_contexts(std::span<const u32> queries, const u32* numbers, Level* levels, Dish* dishes,
                     FastSpace& space) const;
  // After that, gives them the counts of their targets.
  void find_dishes(std::span<const u32> queries, const Dish* dishes, Level* levels, FastSpace& space) const;

  size_t size() const { return dishes_.size(); }
  // A context's total and followers, and a dish's count and m.
  const Dictionary<5>& context_counts() const { return context_counts_; }
  const Dictionary<2>& dish_counts() const { return dish_counts_; }
  u32 counts_id(u32 number) const { return static_cast<u32>(contexts_[size_t{2} * number]); }

  // Calls `visit(target, id)` on each dish of a context, with the id of its counts.
  template <class Visit>
  void for_each_dish_id(u32 number, Visit visit) const {
    const auto [id, first] = contexts_.run<2>(size_t{2} * number);
    const auto [total, continuations, once, twice, more] = context_counts_[id];
    for (size_t i = first; i < size_t{first} + once + twice + more; ++i) {
      const u64 dish = dishes_[i];
      visit(dish >> id_bits_, static_cast<u32>(low_bits(dish, id_bits_)));
    }
  }
  // Calls `visit(target, count, extensions)` likewise.
  template <class Visit>
  void for_each_dish(u32 number, Visit visit) const {
    for_each_dish_id(number, [&](u64 target, u32 id) {
      const auto [count, extensions] = dish_counts_[id];
      visit(target, count, extensions);
    });
  }

 private:
  Dictionary<5> context_counts_;
  PackedInts contexts_;  // For each, its counts' id and its first dish.
  Dictionary<2> dish_counts_;
  PackedInts dishes_;  // For each, its target above its counts' id.
  unsigned id_bits_;
};

// Writes a ContextTable, and then a DishTable for each of the patterns, which must have the same context.
// A dish's m counts the distinct words in the nearest position where the pattern has none.
void write_fast_layout(Writer& out, std::span<const Pattern> patterns, const Text& text, const WordClasses& classes,
                       Pruning pruning, u32 order);

}  // namespace cnlm
