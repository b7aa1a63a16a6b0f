#include "building/index_builder.hpp"

#include "building/context_order.hpp"
#include "building/counting.hpp"
#include "building/dealing.hpp"
#include "building/merging_keys.hpp"
#include "building/sorting.hpp"
#include "building/tree_writer.hpp"

namespace cnlm {

u64 bytes_of_index(const TextSize& size) {
  // The successors and the nodes are compressed, so their terms are allowances. The successors encode the text, and
  // grow with its packed size. There is at most one node for each row.
  const u64 successors = size.bytes * 9 / 10;
  const u64 nodes = size.rows() * 7 / 10;
  const u64 first_rows_of_words = 5 * size.words;  // A row's number has up to 36 bits.
  return successors + nodes + first_rows_of_words;
}

u64 bytes_of_vocabulary(const TextSize& size) {
  // An allowance for the offset of a word's spelling and for its 1.25 hash slots, all of which are packed integers.
  constexpr u64 kLookupBytesPerWord = 9;
  return size.word_bytes + kLookupBytesPerWord * size.words;
}

Needs needs_of_index(const TextSize& size, u64 least_rows) {
  const u64 memory =
      std::max({footprint_of_dealing(size, least_rows).least(), footprint_of_sorting(size, least_rows).least(),
                footprint_of_counting(size).least(), footprint_of_merging(size).least(), bytes_of_index(size)});
  // The text is stored in word codes twice, in its own order and as the rows' successors. The other half is a margin.
  const u64 text_and_successors = size.bytes * 5 / 2;
  // An allowance for each row's dealt position, its shared length and its place in a run.
  const u64 records_of_rows = 4 * size.rows();
  const u64 final_ids_of_words = sizeof(Word) * size.words;
  return {memory, text_and_successors + records_of_rows + final_ids_of_words};
}

Plan sort_rows(const TextCounts& counts, u32 order, Keep keep, const Executor& executor) {
  const TextSize size = counts.size();
  Plan plan(counts, order, keep, executor);
  executor.run(kDealing, plan.stretches, footprint_of_dealing(size, executor.least_rows));
  executor.run(kSorting, plan.jobs(), footprint_of_sorting(size, executor.least_rows));
  remove_dealt(executor.scratch, plan);
  executor.scratch.remove(kSampleRanksInScratch);
  if (keep == Keep::kNothing) executor.scratch.remove(kTextInScratch);
  return plan;
}

void write_index(Sections& out, const TextCounts& counts, u32 order, Keep keep, const Executor& executor) {
  const TextSize size = counts.size();
  const Plan plan = sort_rows(counts, order, keep, executor);
  prepare_merging(executor.scratch, plan, counts);
  executor.run(kCounting, plan.chunks(), footprint_of_counting(size));
  remove_rows(executor.scratch, plan, RowValue::kSuccessor);
  executor.run(kMerging, plan.chunks(), footprint_of_merging(size));
  SuccessorRun::remove_all(executor.scratch, plan);
  write_tree(out, plan, counts, executor);
  trim_heap();
  write_successors(out.add("successors"), executor.scratch, plan, counts);
}

}  // namespace cnlm
