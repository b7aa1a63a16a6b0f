#include "layouts/fast/building/placing.hpp"

#include "layouts/fast/building/entries.hpp"
#include "layouts/fast/building/probabilities.hpp"
#include "layouts/fast/building/uniques.hpp"

namespace cnlm {
namespace {

// Fills one part of the hash table, and leaves its buckets on the scratch store as "table.P".
void place_part(ScratchStore& scratch, const Placing& placing, size_t part) {
  const u64 first = placing.buckets * part / placing.parts;
  const u64 margin = placing.parts == 1 ? 0 : Placing::kMargin;
  Buffer<Bucket> buckets(margin + placing.buckets * (part + 1) / placing.parts - first);
  BucketFiller table({buckets, (first + placing.buckets - margin) % placing.buckets, placing.buckets}, placing.links);
  const auto is_here = [&](u64 hash) { return table.holds(hash); };

  for (size_t chunk = 0; chunk < placing.chunks; ++chunk) {
    ScratchReader probabilities(scratch, numbered(kProbabilitiesInScratch, chunk));
    for_each_entry(scratch, chunk, [&](std::span<ListedEntry> entries) {
      for (ListedEntry& entry : entries) {
        if (entry.link < placing.first_edge) entry.value = probabilities.value<u32>();
      }
      place_each(table, entries, is_here,
                 [&](const ListedEntry& entry) { table.add_repeat(entry.hash, entry.value, entry.link); });
    });
  }
  for (size_t stretch = 0; stretch < placing.stretches; ++stretch) {
    for_each_batch<Unique>(scratch, numbered(kUniquesInScratch, stretch), [&](std::span<Unique> uniques) {
      place_each(table, uniques, is_here,
                 [&](const Unique& unique) { table.add_unique(unique.hash, unique.position); });
    });
  }
  Bytes bytes = Bytes::own(std::move(buckets));
  bytes.view = bytes.view.subspan(margin * sizeof(Bucket));
  scratch.put(numbered(kTableInScratch, part), std::move(bytes));
}

Stage::Worker open_placing(ScratchStore& scratch, std::string_view settings) {
  return [&scratch, placing = load<Placing>(settings.data())](size_t part) { place_part(scratch, placing, part); };
}

}  // namespace

const Stage kPlacing{"placing n-grams", open_placing};

}  // namespace cnlm
