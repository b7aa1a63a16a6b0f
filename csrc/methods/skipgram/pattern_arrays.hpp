// Stores and looks up the counts of the patterns that the index does not have: those with skips or classes. They are in
// packed arrays rather than a KeySet, which would save a sixth of the bytes but take three times the cache misses.
#pragma once

#include <span>

#include "index/walker.hpp"
#include "methods/skipgram/word_classes.hpp"
#include "succinct/dictionary.hpp"
#include "util/hash.hpp"

namespace cnlm {

// Turns a pattern's context into one number, its key. The key has a digit for each position, and is then scrambled so
// that keys spread evenly. Different contexts have different keys.
class ContextKey {
 public:
  ContextKey(const Pattern& pattern, const WordClasses& classes);

  // Returns the width of a key. It is more than kMaxFieldBits if the keys would not fit, and they must not be used
  // then.
  unsigned bits() const { return bits_; }
  // Returns the number of positions in the context, skips included.
  size_t length() const { return digits_.size(); }

  // Returns the key of the context that is made of the `length()` words just before `symbols`, which is not itself
  // read.
  u64 operator()(const WordClasses::Symbols* symbols) const {
    u64 key = 0;
    for (const auto& [view, radix] : digits_) key = key * radix + (*--symbols)[view];
    return low_bits(key * scrambler(), bits_);
  }

  // Returns the multiplier of a position's symbol, where position 0 is the nearest. A key is the sum of each symbol
  // times its multiplier, modulo 2^bits.
  u64 factor(size_t position) const {
    u64 factor = scrambler();
    for (size_t i = position + 1; i < digits_.size(); ++i) factor *= digits_[i].second;
    return factor;
  }

 private:
  // Returns the multiplier that scrambles a key. It is odd, so that different keys stay different.
  u64 scrambler() const { return kGoldenRatio >> (64 - bits_) | 1; }

  std::vector<std::pair<size_t, u64>> digits_;  // Each position's View, and its number of symbols.
  unsigned bits_;
};

// The least counts that a pattern's context, and a dish within it, must have to be stored.
struct Pruning {
  u32 least_context_count;
  u32 least_dish_count;
};

// The buffers that a caller lends to the searches of ContextArray and DishArray.
struct PatternSearchSpace {
  RankQueries searches;
  ReusableArray<u32> chosen;
  ReusableArray<u32> ids;
};

// The stored contexts of one pattern, numbered in order of key. Patterns that differ only in their target share one
// ContextArray. A key's high bits pick a bucket, so only the rest of its bits are stored.
class ContextArray {
 public:
  static constexpr u32 kAbsent = ~u32{0};

  // Reads the contexts that `write_pattern_arrays` wrote for the pattern of `key`.
  ContextArray(Reader& in, ContextKey key);

  const ContextKey& key() const { return key_; }
  // Sets `numbers[i]` to the number of the context with `keys[i]`, or to kAbsent if it is not stored.
  void find(std::span<const u64> keys, u32* numbers, PatternSearchSpace& space) const;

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
  unsigned rest_bits_;  // How many of a key's low bits are stored.
  PackedInts buckets_;  // The number of each bucket's first context, and then the number of contexts.
  PackedInts rests_;    // The low bits of each context's key.
};

// The counts of one pattern: the totals of each context of its ContextArray, and the counts of each dish that follows
// that context. A dish's *target* is a word, a class or a broad class, as the pattern says.
class DishArray {
 public:
  // The dish that one query searches for.
  struct Dish {
    u32 target;            // The caller sets this.
    u32 first_of_context;  // The index of the context's first dish, which `find_contexts` sets.
  };

  // Reads one pattern's counts, as `write_pattern_arrays` wrote them.
  explicit DishArray(Reader& in);

  // For each q in `queries`, sets the total and the followers of `levels[q]` to those of context `numbers[q]`, which
  // must not be kAbsent, and sets `dishes[q].first_of_context`.
  void find_contexts(std::span<const u32> queries, const u32* numbers, Level* levels, Dish* dishes,
                     PatternSearchSpace& space) const;
  // For each q in `queries`, sets the count and m of `levels[q]` to those of `dishes[q].target`, or to 0 if the context
  // has no such dish. Call `find_contexts` first.
  void find_dishes(std::span<const u32> queries, const Dish* dishes, Level* levels, PatternSearchSpace& space) const;

  // Returns the number of dishes in all the contexts.
  size_t size() const { return dishes_.size(); }
  // Returns the distinct tuples of a context's counts: total, continuations, once, twice and more.
  const Dictionary<5>& context_counts() const { return context_counts_; }
  // Returns the distinct pairs of a dish's count and m.
  const Dictionary<2>& dish_counts() const { return dish_counts_; }
  // Returns the id in `context_counts()` of the counts of the context with this number.
  u32 counts_id(u32 number) const { return static_cast<u32>(contexts_[size_t{2} * number]); }

  // Calls `visit(target, id)` on each dish of a context, in order of target, with the id of its counts in
  // `dish_counts()`.
  template <class Visit>
  void for_each_dish_id(u32 number, Visit visit) const {
    const auto [id, first] = contexts_.run<2>(size_t{2} * number);
    const auto [total, continuations, once, twice, more] = context_counts_[id];
    for (size_t i = first; i < size_t{first} + once + twice + more; ++i) {
      const u64 dish = dishes_[i];
      visit(dish >> id_bits_, static_cast<u32>(low_bits(dish, id_bits_)));
    }
  }
  // Calls `visit(target, count, m)` on each dish of a context, in order of target.
  template <class Visit>
  void for_each_dish(u32 number, Visit visit) const {
    for_each_dish_id(number, [&](u64 target, u32 id) {
      const auto [count, continuation_count] = dish_counts_[id];
      visit(target, count, continuation_count);
    });
  }

 private:
  Dictionary<5> context_counts_;
  PackedInts contexts_;  // Two numbers for each context: the id of its counts, and the index of its first dish.
  Dictionary<2> dish_counts_;
  PackedInts dishes_;  // For each dish, target << id_bits_ | the id of its counts.
  unsigned id_bits_;
};

// Counts `patterns`, which must all have the same context, in `text`. Writes their ContextArray, and then a DishArray
// for each pattern. A dish's m is the number of distinct words at the nearest position where the pattern does not see
// the word itself. Where that is before <s> or beyond the `order`, every occurrence counts.
void write_pattern_arrays(Writer& out, std::span<const Pattern> patterns, const Text& text, const WordClasses& classes,
                          Pruning pruning, u32 order);

}  // namespace cnlm
