#include "formats/kenlm/writing/probing_writer.hpp"

#include <numeric>
#include <string>

#include "formats/kenlm/probing.hpp"

namespace cnlm::kenlm {
namespace {

constexpr u32 kSignBit = 1U << 31;

// A slot of a hash table: a hash, which is 0 if the slot is free, and then one value or two.
template <size_t Values>
struct [[gnu::packed]] ProbingSlot {
  u64 hash;
  u32 values[Values];  // NOLINT(*-avoid-c-arrays): a std::array cannot be a packed field.
};

// Writes a hash table of the entries from `first` on. `slot_of(i)` gives entry i's slot, whose hash is `hashes[i]`.
template <class SlotOf>
void write_hash_table(std::span<const u64> hashes, size_t first, float slots_an_entry, SlotOf slot_of, Output& out,
                      const std::string& stage, const Runner& runner) {
  constexpr size_t kEntriesAhead = 16;
  constexpr size_t kEntriesPerReport = 1 << 16;
  Buffer<decltype(slot_of(0))> slots(slots_for(hashes.size(), slots_an_entry));
  std::array<size_t, kEntriesAhead> homes{};
  for (size_t i = first; i < hashes.size() + kEntriesAhead; ++i) {
    if (i % kEntriesPerReport == 0) runner.report(stage, i, hashes.size() + kEntriesAhead);
    size_t& home = homes[i % kEntriesAhead];
    if (i >= first + kEntriesAhead) {
      while (slots[home].hash != 0) home = home + 1 == slots.size() ? 0 : home + 1;
      slots[home] = slot_of(i - kEntriesAhead);
    }
    if (i < hashes.size()) prefetch_line(&slots[home = hashes[i] % slots.size()]);
  }
  out.array(slots);
}

// Returns, for each n-gram of one length, whether a longer one ends in it.
std::vector<bool> find_suffixes(const LinkedNgrams& ngrams, size_t length) {
  std::vector<bool> is_suffix(ngrams.lists[length].size());
  for (const LinkedNgram& longer : ngrams.lists[length + 1]) is_suffix[longer.suffix] = true;
  return is_suffix;
}

// Returns the bits of a log10 probability, in which KenLM clears the sign if a longer n-gram ends in this one.
u32 flagged(float log10, bool is_suffix) {
  return (std::bit_cast<u32>(log10) & ~kSignBit) | (is_suffix ? 0 : kSignBit);
}

}  // namespace

std::vector<Word> write_probing(const LinkedNgrams& ngrams, const BinarySettings& settings, Output& out,
                                const Runner& runner) {
  const auto words = static_cast<Word>(ngrams.lists[1].size());
  Buffer<u64> hashes(words);
  for (Word word = 0; word < words; ++word) hashes[word] = hash_of_word(ngrams.header.words[word]);
  out.value(std::array<u32, 2>{0, words});
  const auto slot_of_word = [&](size_t i) { return ProbingSlot<1>{hashes[i], {static_cast<u32>(i)}}; };
  write_hash_table(hashes, kUnknown + 1, settings.slots_an_entry, slot_of_word, out, "writing 1-grams", runner);

  std::vector<bool> is_suffix = find_suffixes(ngrams, 1);
  std::vector<std::array<u32, 2>> unigrams(words + 1);
  for (Word word = 0; word < words; ++word) {
    const LinkedNgram& unigram = ngrams.lists[1][word];
    // KenLM leaves the sign of a unigram's 0 alone, as lmplz writes for <s>. That costs only a probe.
    const bool is_clear = is_suffix[word] || std::bit_cast<u32>(unigram.log10) == 0;
    unigrams[word] = {flagged(unigram.log10, is_clear), std::bit_cast<u32>(unigram.backoff)};
    hashes[word] = word;
  }
  out.array(unigrams);

  for (size_t length = 2; length <= ngrams.order(); ++length) {
    const Buffer<LinkedNgram>& list = ngrams.lists[length];
    Buffer<u64> longer(list.size());
    runner.for_slices(list.size(), 1 << 16, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) longer[i] = hash_with_older(hashes[list[i].suffix], list[i].first);
    });
    hashes = std::move(longer);
    const std::string stage = "writing " + std::to_string(length) + "-grams";
    if (length == ngrams.order()) {
      const auto slot_of = [&](size_t i) { return ProbingSlot<1>{hashes[i], {flagged(list[i].log10, false)}}; };
      write_hash_table(hashes, 0, settings.slots_an_entry, slot_of, out, stage, runner);
    } else {
      is_suffix = find_suffixes(ngrams, length);
      const auto slot_of = [&](size_t i) {
        return ProbingSlot<2>{hashes[i], {flagged(list[i].log10, is_suffix[i]), std::bit_cast<u32>(list[i].backoff)}};
      };
      write_hash_table(hashes, 0, settings.slots_an_entry, slot_of, out, stage, runner);
    }
  }
  std::vector<Word> order(words);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

u64 size_of_probing(std::span<const u64> counts, const BinarySettings& settings) {
  u64 bytes = 2 * sizeof(u32) + (counts[0] + 1) * 2 * sizeof(float);
  for (size_t i = 0; i < counts.size(); ++i) {
    const bool has_backoff = i > 0 && i + 1 < counts.size();
    bytes +=
        slots_for(counts[i], settings.slots_an_entry) * (has_backoff ? sizeof(ProbingSlot<2>) : sizeof(ProbingSlot<1>));
  }
  return bytes;
}

u64 memory_of_probing(std::span<const u64> counts, const BinarySettings& settings) {
  const u64 most = std::ranges::max(counts);
  return slots_for(most, settings.slots_an_entry) * sizeof(ProbingSlot<2>) + most * (sizeof(u64) + 1);
}

}  // namespace cnlm::kenlm
