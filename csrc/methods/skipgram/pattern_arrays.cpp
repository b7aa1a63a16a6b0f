// Each search here takes all its queries through one step before the next, and prefetches what the next step will read.
#include "methods/skipgram/pattern_arrays.hpp"

#include "util/cpu.hpp"

namespace cnlm {

ContextKey::ContextKey(const Pattern& pattern, const WordClasses& classes) {
  constexpr u64 kTooMany = u64{2} << kMaxFieldBits;
  u64 space = 1;
  for (const View view : pattern.context) {
    const u64 radix = std::max(classes.size(view), 1U);
    digits_.emplace_back(static_cast<size_t>(view), radix);
    space = space > kTooMany / radix ? kTooMany : space * radix;
  }
  bits_ = bits_for((space - 1) | 1);
}

ContextArray::ContextArray(Reader& in, ContextKey key)
    : key_(std::move(key)), rest_bits_(static_cast<unsigned>(in.number(0, kMaxFieldBits))), buckets_(in), rests_(in) {}

void ContextArray::find(std::span<const u64> keys, u32* numbers, PatternSearchSpace& space) const {
  on_best_cpu([&] {
    space.searches.with_room(keys.size());
    for (const u64 key : keys) buckets_.prefetch(key >> rest_bits_);
    for (size_t i = 0; i < keys.size(); ++i) {
      const auto [begin, end] = buckets_.pair(keys[i] >> rest_bits_);
      space.searches.set(i, low_bits(keys[i], rest_bits_), begin, end);
    }
    rests_.search(space.searches, keys.size());
    for (size_t i = 0; i < keys.size(); ++i)
      // A remainder means that the key was not found, and the mask then makes the number kAbsent.
      numbers[i] = space.searches.rank(i) | -u32{space.searches.remainder(i) != 0};
  });
}

DishArray::DishArray(Reader& in)
    : context_counts_(in), contexts_(in), dish_counts_(in), dishes_(in), id_bits_(bits_for(dish_counts_.size())) {}

void DishArray::find_contexts(std::span<const u32> queries, const u32* numbers, Level* levels, Dish* dishes,
                              PatternSearchSpace& space) const {
  on_best_cpu([&] {
    u32* ids = space.ids.with_room(queries.size());
    for (const u32 query : queries) contexts_.prefetch(size_t{2} * numbers[query]);
    for (size_t i = 0; i < queries.size(); ++i) {
      const auto [id, first_dish] = contexts_.run<2>(size_t{2} * numbers[queries[i]]);
      context_counts_.prefetch(ids[i] = id);
      dishes[queries[i]].first_of_context = first_dish;
    }
    for (size_t i = 0; i < queries.size(); ++i) {
      const auto [total, continuations, once, twice, more] = context_counts_[ids[i]];
      levels[queries[i]].total = total;
      levels[queries[i]].followers = {continuations, once, twice, more};
    }
  });
}

void DishArray::find_dishes(std::span<const u32> queries, const Dish* dishes, Level* levels,
                            PatternSearchSpace& space) const {
  on_best_cpu([&] {
    const u64 last_id = low_bits(~u64{0}, id_bits_);
    space.searches.with_room(queries.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      const auto [target, first] = dishes[queries[i]];
      space.searches.set(i, u64{target} << id_bits_ | last_id, first, first + levels[queries[i]].followers.types());
    }
    dishes_.search(space.searches, queries.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      const u64 remainder = space.searches.remainder(i);
      const u32 found = -u32{remainder <= last_id};
      const auto [count, continuation_count] = dish_counts_[(last_id - remainder) & found];
      levels[queries[i]].count = count & found;
      levels[queries[i]].continuation_count = continuation_count & found;
    }
  });
}

}  // namespace cnlm
