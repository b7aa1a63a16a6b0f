#include "layouts/fast/building/entries.hpp"

#include "layouts/fast/building/distinct_text.hpp"
#include "layouts/fast/building/links.hpp"

namespace cnlm {
namespace {

// Writes the stage's three results for one chunk.
void list_entries(const SortedText& sorted, const DistinctText& distinct, bool keep_counts, size_t chunk) {
  ScratchWriter entries(sorted.scratch, numbered(kEntriesInScratch, chunk));
  ScratchWriter words(sorted.scratch, numbered(kRepeatedWordsInScratch, chunk));
  ChunkLinks links;
  for_each_repeat(sorted, chunk, [&](std::span<const Repeat> repeats) {
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kStartsEdge) distinct.prefetch(repeat.position);
    }
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kInEdge) continue;
      const u32 link = links.add(repeat, keep_counts);
      if (repeat.entry == Repeat::Entry::kUnigram) {
        words.value(RepeatedWord{repeat.word, repeat.continuation_count, link});
      } else {
        entries.value(ListedEntry{
            repeat.hash,
            repeat.entry == Repeat::Entry::kStartsEdge ? distinct[repeat.position] : repeat.continuation_count, link});
      }
    }
  });
  entries.close();
  words.close();
  links.leave(sorted.scratch, chunk);
}

Stage::Worker open_finding_repeats(ScratchStore& scratch, std::string_view settings) {
  return [sorted = std::make_shared<const SortedText>(scratch), distinct = DistinctText(scratch),
          keep_counts = load<bool>(settings.data())](size_t chunk) {
    list_entries(*sorted, distinct, keep_counts, chunk);
  };
}

}  // namespace

const Stage kFindingRepeats{"finding repeats", open_finding_repeats};

void for_each_entry(ScratchStore& scratch, size_t chunk, const std::function<void(std::span<ListedEntry>)>& visit) {
  const std::vector<u32> links = Links::of_chunk(scratch, chunk);
  for_each_batch<ListedEntry>(scratch, numbered(kEntriesInScratch, chunk), [&](std::span<ListedEntry> entries) {
    for (ListedEntry& entry : entries) entry.link = links[entry.link];
    visit(entries);
  });
}

}  // namespace cnlm
