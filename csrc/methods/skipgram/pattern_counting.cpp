// Counts patterns in a text, and writes the ContextArray and DishArrays that pattern_arrays.hpp reads.
#include "methods/skipgram/pattern_arrays.hpp"
#include "util/radix_sort.hpp"

namespace cnlm {
namespace {

constexpr u32 kAbsent = ContextArray::kAbsent;

// The positions of a text, grouped by their context under one pattern.
struct Occurrences {
  std::vector<u32> positions;
  std::vector<u32> starts;  // Where each context's positions begin, by its number, and then where the last ends.

  // Groups the positions whose contexts occur at least `least_count` times, and writes those contexts as a
  // ContextArray.
  Occurrences(Writer& out, const ContextKey& key, const Text& text, const WordClasses& classes, u32 least_count) {
    Interner<u64> contexts;
    std::vector<u32> ids(text.size(), kAbsent);
    std::array<WordClasses::Symbols, kLongestPattern + 1> window{};
    // `known` counts the sentence's tokens before position i, with its <s>. No context reaches back past <s>.
    for (size_t i = 1, known = 1; i < text.size(); known = text[i++] == kEnd ? 1 : known + 1) {
      std::shift_left(window.begin(), window.end() - 1, 1);
      window[kLongestPattern - 1] = classes[text[i - 1] == kEnd ? kBegin : text[i - 1]];
      if (known >= key.length()) ids[i] = contexts.add(key(&window.back()));
    }

    std::vector<std::pair<u64, u32>> kept;
    for (u32 id = 0; id < contexts.size(); ++id) {
      if (contexts.count(id) >= least_count) kept.emplace_back(contexts[id], id);
    }
    std::ranges::sort(kept);
    // Two to four contexts share a bucket.
    constexpr size_t kContextsPerBucket = 4;
    const unsigned rest_bits = key.bits() - std::min(key.bits(), bits_for(kept.size() / kContextsPerBucket));
    std::vector<u32> buckets((size_t{1} << (key.bits() - rest_bits)) + 1);
    std::vector<u64> rests;
    std::vector<u32> numbers(contexts.size(), kAbsent);
    starts.resize(kept.size() + 2);
    for (const auto& [value, id] : kept) {
      numbers[id] = static_cast<u32>(rests.size());
      starts[numbers[id] + 2] = contexts.count(id);
      ++buckets[(value >> rest_bits) + 1];
      rests.push_back(low_bits(value, rest_bits));
    }
    std::partial_sum(buckets.begin(), buckets.end(), buckets.begin());
    out.number(rest_bits);
    PackedInts::write(out, buckets);
    PackedInts::write(out, rests);

    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    positions.resize(starts.back());
    for (u32 i = 0; i < ids.size(); ++i) {
      if (ids[i] != kAbsent && numbers[ids[i]] != kAbsent) positions[starts[numbers[ids[i]] + 1]++] = i;
    }
    starts.pop_back();
  }
};

// Counts the targets of `pattern` after each context, and writes them as a DishArray. A dish that occurs fewer than
// `least_count` times is left out, of its context's totals too.
void write_dishes(Writer& out, const Occurrences& occurrences, const Pattern& pattern, const Text& text,
                  const WordClasses& classes, u32 least_count, u32 order) {
  // The text is read at random, so it is prefetched this many occurrences ahead.
  constexpr u32 kPrefetchDistance = 16;
  const size_t distance = pattern.leading_words() + 1;
  const unsigned word_bits = bits_for(classes.size(View::kWord));
  // Returns the earlier word whose distinct values m counts, for the dish at `position`. Where the context can grow no
  // longer, every occurrence counts towards m; kBegin marks those, as it is never in a text.
  const auto witness = [&](u32 position) {
    const bool begins_sentence = distance > 1 && text[position - distance + 1] == kEnd;
    return begins_sentence || distance >= order ? kBegin : text[position - distance];
  };

  Interner<Dictionary<5>::Value> context_counts;
  Interner<Dictionary<2>::Value> dish_counts;
  std::vector<u32> contexts;
  std::vector<u64> dishes;
  std::vector<u64> items;
  std::vector<u64> spare;
  for (size_t context = 0; context + 1 < occurrences.starts.size(); ++context) {
    items.clear();
    for (u32 i = occurrences.starts[context]; i < occurrences.starts[context + 1]; ++i) {
      prefetch_line(
          &text[occurrences.positions[std::min<size_t>(i + kPrefetchDistance, occurrences.positions.size() - 1)]]);
      const u32 position = occurrences.positions[i];
      items.push_back(u64{classes[text[position]][static_cast<size_t>(pattern.target)]} << word_bits |
                      witness(position));
    }
    spare.resize(std::max(spare.size(), items.size()));
    sort_by_high_bits(items, 0, spare);

    const auto first_dish = static_cast<u32>(dishes.size());
    u32 total = 0;
    FollowerCounts followers{};
    for (size_t first = 0, last = 0; first < items.size(); first = last) {
      const u64 target = items[first] >> word_bits;
      u32 continuation_count = 0;
      for (; last < items.size() && items[last] >> word_bits == target; ++last) {
        continuation_count +=
            last == first || items[last] != items[last - 1] || low_bits(items[last], word_bits) == kBegin ? 1 : 0;
      }
      const auto count = static_cast<u32>(last - first);
      if (count < least_count) continue;
      dishes.push_back(target << 32 | dish_counts.add({count, continuation_count}));
      total += count;
      followers.change(0, continuation_count);
    }
    const auto [continuations, once, twice, more] = followers.low_halves();
    contexts.push_back(context_counts.add({total, continuations, once, twice, more}));
    contexts.push_back(first_dish);
  }

  const std::vector<u32> context_ids = Dictionary<5>::write(out, context_counts);
  for (size_t i = 0; i < contexts.size(); i += 2) contexts[i] = context_ids[contexts[i]];
  PackedInts::write(out, contexts);
  const std::vector<u32> dish_ids = Dictionary<2>::write(out, dish_counts);
  for (u64& dish : dishes) dish = (dish >> 32) << bits_for(dish_ids.size()) | dish_ids[static_cast<u32>(dish)];
  PackedInts::write(out, dishes);
}

}  // namespace

void write_pattern_arrays(Writer& out, std::span<const Pattern> patterns, const Text& text, const WordClasses& classes,
                          Pruning pruning, u32 order) {
  const Occurrences occurrences(out, ContextKey(patterns[0], classes), text, classes,
                                std::max(pruning.least_context_count, pruning.least_dish_count));
  for (const Pattern& pattern : patterns)
    write_dishes(out, occurrences, pattern, text, classes, pruning.least_dish_count, order);
}

}  // namespace cnlm
