// Sorts each job's rows, and reads them back a chunk at a time.
#pragma once

#include "building/plan.hpp"

namespace cnlm {

extern const Stage kSorting;
Footprint footprint_of_sorting(const TextSize& size, u64 least_rows);

struct SortedRow {
  u64 value : 56;  // Its successor or its position.
  u64 shared : 8;  // How many tokens its context shares with the next row's, up to kMaxOrder.
};

enum class RowValue : u8 { kSuccessor, kPosition };

// Some rows at a time. <s> follows </s>.
void for_each_row(ScratchStore& scratch, const Plan& plan, size_t chunk, RowValue value,
                  const std::function<void(std::span<const SortedRow>)>& visit);
void remove_rows(ScratchStore& scratch, const Plan& plan, RowValue value);

// A job's rows again, in order of their successors, from those that a chunk's first word follows.
class SuccessorRun {
 public:
  static u64 rows_of_job(ScratchStore& scratch, size_t job);
  static void remove_all(ScratchStore& scratch, const Plan& plan);

  SuccessorRun(ScratchStore& scratch, size_t job, size_t chunk);

  bool at_end() const { return item_ == 0; }
  Word word() const { return static_cast<Word>((item_ - 1) >> 32); }
  u32 row_in_job() const { return static_cast<u32>(item_ - 1); }
  void advance() {
    const u64 step = in_.number();
    item_ = step == 0 ? 0 : item_ + step;
  }

 private:
  // The most bytes that a run buffers. They are few, since merging has every sorting job's run open at once.
  static constexpr u64 kMostReadAhead = 1 << 14;

  SuccessorRun(ScratchStore& scratch, size_t job, const std::array<u64, 3>& cut);

  ScratchReader in_;
  u64 item_;
};

}  // namespace cnlm
