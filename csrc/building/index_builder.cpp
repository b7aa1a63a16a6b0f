#include "building/index_builder.hpp"

#include "building/context_order.hpp"
#include "building/counting.hpp"
#include "building/dealing.hpp"
#include "building/merging_keys.hpp"
#include "building/sorting.hpp"
#include "building/tree_writer.hpp"

namespace cnlm {

u64 bytes_of_index(const TextSize& size) { return size.bytes * 9 / 10 + size.rows() * 7 / 10 + 5 * size.words; }

u64 bytes_of_vocabulary(const TextSize& size) { return size.letters + 9 * size.words; }

Needs needs_of_index(const TextSize& size, u64 least_rows) {
  return {std::max({footprint_of_dealing(size, least_rows).least(), footprint_of_sorting(size, least_rows).least(),
                    footprint_of_counting(size).least(), footprint_of_merging(size).least(), bytes_of_index(size)}),
          // The text and each row's successor, and for each row its position, its shared length and its place in a run.
          size.bytes * 5 / 2 + size.rows() * 4 + 4 * size.words};
}

Plan sort_rows(const TextCounts& counts, u32 order, Keep keep, const Crew& crew) {
  const TextSize size = counts.size();
  Plan plan(counts, order, keep, crew);
  crew.run(kDealing, plan.stretches, footprint_of_dealing(size, crew.least_rows));
  crew.run(kSorting, plan.pieces(), footprint_of_sorting(size, crew.least_rows));
  remove_dealt(crew.shelf, plan);
  crew.shelf.remove(kSampleRanksOnShelf);
  if (keep == Keep::kNothing) crew.shelf.remove(kTextOnShelf);
  return plan;
}

void write_index(Sections& out, const TextCounts& counts, u32 order, Keep keep, const Crew& crew) {
  const TextSize size = counts.size();
  const Plan plan = sort_rows(counts, order, keep, crew);
  prepare_merging(crew.shelf, plan, counts);
  crew.run(kCounting, plan.chunks(), footprint_of_counting(size));
  remove_rows(crew.shelf, plan, RowValue::kSuccessor);
  crew.run(kMerging, plan.chunks(), footprint_of_merging(size));
  SuccessorRun::remove_all(crew.shelf, plan);
  write_tree(out.add("tree"), plan, counts, crew);
  trim_heap();
  write_successors(out.add("successors"), crew.shelf, plan, counts);
}

}  // namespace cnlm
