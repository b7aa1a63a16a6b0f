#include "building/index_builder.hpp"

#include "building/context_order.hpp"
#include "building/counting.hpp"
#include "building/dealing.hpp"
#include "building/merging_keys.hpp"
#include "building/sorting.hpp"
#include "building/tree_writer.hpp"

namespace cnlm {

u64 bytes_of_index(const TextSize& size) { return size.bytes * 9 / 10 + size.rows() * 7 / 10 + 5 * size.words; }

u64 bytes_of_vocabulary(const TextSize& size) { return size.word_bytes + 9 * size.words; }

Needs needs_of_index(const TextSize& size, u64 least_rows) {
  return {std::max({footprint_of_dealing(size, least_rows).least(), footprint_of_sorting(size, least_rows).least(),
                    footprint_of_counting(size).least(), footprint_of_merging(size).least(), bytes_of_index(size)}),
          // The text and each row's successor, and for each row its position, its shared length and its place in a run.
          size.bytes * 5 / 2 + size.rows() * 4 + 4 * size.words};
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
  write_tree(out.add("tree"), plan, counts, executor);
  trim_heap();
  write_successors(out.add("successors"), executor.scratch, plan, counts);
}

}  // namespace cnlm
