// Lists the entries that each chunk's repeats have in the table.
#pragma once

#include "layouts/fast/building/repeats.hpp"
#include "layouts/fast/fast_layout.hpp"

namespace cnlm {

// Links are under the chunk's own numbers.
struct ListedEntry {
  u64 hash;
  u32 value;  // Its m, or an edge's position.
  u32 link;
};
struct RepeatedWord {
  Word word;
  u32 extensions;
  u32 link;
};

// Its settings are a bool: whether entries keep their counts. For each chunk it leaves these two, and its ChunkLinks.
extern const Stage kFindingRepeats;
inline constexpr std::string_view kEntriesInScratch = "entries";
inline constexpr std::string_view kRepeatedWordsInScratch = "repeated_words";

// Gives out a result that is a run of one type, some at a time.
template <class T, class Visit>
void for_each_batch(ScratchStore& scratch, const std::string& name, Visit visit) {
  constexpr size_t kItemsPerBatch = 4096;
  std::vector<T> batch(kItemsPerBatch);
  const std::span bytes(reinterpret_cast<u8*>(batch.data()), batch.size() * sizeof(T));
  for (u64 offset = 0, size = 0; (size = scratch.read(name, offset, bytes)) > 0; offset += size)
    visit(std::span(batch).first(size / sizeof(T)));
}

// The same for a chunk's entries, with their links under the table's numbers.
void for_each_entry(ScratchStore& scratch, size_t chunk, const std::function<void(std::span<ListedEntry>)>& visit);

}  // namespace cnlm
