// The sorting stage, which puts the rows in the index's order, and the readers of its results.
//
// Jobs: one for each job J of the plan.
// Reads: "plan"; its own list in every "dealt.S", in order of stretch; and "text", at random.
// Leaves, as the plan's `keep` says:
// - "successors.J": each row's successor and shared length, in order of row. `for_each_row` reads them.
// - "positions.J": each row's position and shared length, in order of row. `for_each_row` reads these too.
// - "run.J" and "run_cuts.J": the rows in order of successor, and then of row. SuccessorRun reads them.
// A long tie may also leave "sample_ranks" (context_order.hpp).
#pragma once

#include "building/plan.hpp"

namespace cnlm {

// The sorting stage, whose contract is at the top of this file.
extern const Stage kSorting;
// Returns the memory that sorting takes. `least_rows` is the executor's.
Footprint footprint_of_sorting(const TextSize& size, u64 least_rows);

// One row, as `for_each_row` gives it.
struct SortedRow {
  u64 value : 56;  // The row's successor or its position, as was asked for.
  u64 shared : 8;  // Its shared length: how many tokens its context shares with the next row's, up to kMaxOrder.
};

// Chooses between the two results that list the rows in order: "successors.J" and "positions.J".
enum class RowValue : u8 { kSuccessor, kPosition };

// Passes `visit` the rows of a chunk in sorted order, a batch at a time. The successor of a row of </s> is <s>.
void for_each_row(ScratchStore& scratch, const Plan& plan, size_t chunk, RowValue value,
                  const std::function<void(std::span<const SortedRow>)>& visit);
// Removes every job's "successors.J", or every job's "positions.J", from the scratch store.
void remove_rows(ScratchStore& scratch, const Plan& plan, RowValue value);

// A cursor over one job's *run*: the job's rows in order of their successors, and in order of row for each successor.
class SuccessorRun {
 public:
  // Returns the number of rows in a job. The job's "successors.J" must still be on the scratch store.
  static u64 rows_of_job(ScratchStore& scratch, size_t job);
  // Removes every job's run from the scratch store.
  static void remove_all(ScratchStore& scratch, const Plan& plan);

  // Opens a job's run at the first row whose successor is the first word of `chunk`, or a later word. The cursor does
  // not stop at the end of that chunk's words, but at the end of the run.
  SuccessorRun(ScratchStore& scratch, size_t job, size_t chunk);

  bool at_end() const { return item_ == 0; }
  // Returns the current row's successor.
  Word word() const { return static_cast<Word>((item_ - 1) >> 32); }
  // Returns the current row's number, counted from the job's first row.
  u32 row_in_job() const { return static_cast<u32>(item_ - 1); }
  void advance() {
    const u64 step = in_.number();
    item_ = step == 0 ? 0 : item_ + step;
  }

 private:
  // The most bytes that a run buffers. They are few, since merging has every sorting job's run open at once.
  static constexpr u64 kMostReadAhead = 1 << 14;

  // Opens a run at a cut, which is the offset to read from, the item before that offset, and the next cut's offset.
  SuccessorRun(ScratchStore& scratch, size_t job, const std::array<u64, 3>& cut);

  ScratchReader in_;
  u64 item_;  // The current row as (successor << 32 | row in the job) + 1, or 0 at the end.
};

}  // namespace cnlm
