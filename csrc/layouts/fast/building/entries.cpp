#include "layouts/fast/building/entries.hpp"

#include "layouts/fast/building/distinct_text.hpp"
#include "layouts/fast/building/links.hpp"

namespace cnlm {
namespace {

void list_entries(const SortedText& sorted, const DistinctText& distinct, bool keep_counts, size_t chunk) {
  ShelfWriter entries(sorted.shelf, numbered(kEntriesOnShelf, chunk));
  ShelfWriter words(sorted.shelf, numbered(kRepeatedWordsOnShelf, chunk));
  ChunkLinks links;
  for_each_repeat(sorted, chunk, [&](std::span<const Repeat> repeats) {
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kStartsEdge) distinct.prefetch(repeat.position);
    }
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kInEdge) continue;
      const u32 link = links.add(repeat, keep_counts);
      if (repeat.entry == Repeat::Entry::kUnigram) {
        words.value(RepeatedWord{repeat.word, repeat.extensions, link});
      } else {
        entries.value(ListedEntry{
            repeat.hash, repeat.entry == Repeat::Entry::kStartsEdge ? distinct[repeat.position] : repeat.extensions,
            link});
      }
    }
  });
  entries.close();
  words.close();
  links.leave(sorted.shelf, chunk);
}

Stage::Worker open_finding_repeats(Shelf& shelf, std::string_view settings) {
  return [sorted = std::make_shared<const SortedText>(shelf), distinct = DistinctText(shelf),
          keep_counts = load<bool>(settings.data())](size_t chunk) {
    list_entries(*sorted, distinct, keep_counts, chunk);
  };
}

}  // namespace

const Stage kFindingRepeats{"finding repeats", open_finding_repeats};

void for_each_entry(Shelf& shelf, size_t chunk, const std::function<void(std::span<ListedEntry>)>& visit) {
  const std::vector<u32> links = Links::of_chunk(shelf, chunk);
  for_each_batch<ListedEntry>(shelf, numbered(kEntriesOnShelf, chunk), [&](std::span<ListedEntry> entries) {
    for (ListedEntry& entry : entries) entry.link = links[entry.link];
    visit(entries);
  });
}

}  // namespace cnlm
