// The stage that lists the entries that the repeats will have in the hash table of n-grams.
//
// Jobs: one for each chunk C.
// Settings: a bool, which is whether every repeat must link to its count, as skipgram needs.
// Reads: what `for_each_repeat` reads (repeats.hpp), and "kept_tokens" at random.
// Leaves:
// - "entries.C": a ListedEntry for each repeat of two or more tokens, in the order of `for_each_repeat`. Of an edge,
//   only the shortest n-gram has one.
// - "repeated_words.C": a RepeatedWord for each repeat of one token.
// - "targets.C": what the chunk's own link numbers, which both of those lists use, stand for (links.hpp).
#pragma once

#include "layouts/fast/building/repeats.hpp"
#include "layouts/fast/fast_layout.hpp"

namespace cnlm {

// A repeat's entry, before it is placed in the hash table.
struct ListedEntry {
  u64 hash;
  u32 value;  // The repeat's m, or for an edge a place in the DistinctText where its n-grams end.
  u32 link;   // The number from the chunk's ChunkLinks, until `for_each_entry` gives the final link.
};

// A word that occurs more than once. It gets a Unigram rather than an entry in the hash table.
struct RepeatedWord {
  Word word;
  u32 continuation_count;  // The word's m.
  u32 link;                // The number from the chunk's ChunkLinks.
};

// The stage that lists the repeats' entries, whose contract is at the top of this file.
extern const Stage kFindingRepeats;
inline constexpr std::string_view kEntriesInScratch = "entries";
inline constexpr std::string_view kRepeatedWordsInScratch = "repeated_words";

// Reads the result called `name` as an array of T, and passes `visit` its items in order, a span at a time. `visit` may
// overwrite the span.
template <class T, class Visit>
void for_each_batch(ScratchStore& scratch, const std::string& name, Visit visit) {
  constexpr size_t kItemsPerBatch = 4096;
  std::vector<T> batch(kItemsPerBatch);
  const std::span bytes(reinterpret_cast<u8*>(batch.data()), batch.size() * sizeof(T));
  for (u64 offset = 0, size = 0; (size = scratch.read(name, offset, bytes)) > 0; offset += size)
    visit(std::span(batch).first(size / sizeof(T)));
}

// Passes `visit` a chunk's entries in order, a span at a time, with their final links. Links must have been numbered
// (links.hpp). `visit` may overwrite the span.
void for_each_entry(ScratchStore& scratch, size_t chunk, const std::function<void(std::span<ListedEntry>)>& visit);

}  // namespace cnlm
