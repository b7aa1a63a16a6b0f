// Sorts each piece's rows, and reads them back a chunk at a time.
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
void for_each_row(Shelf& shelf, const Plan& plan, size_t chunk, RowValue value,
                  const std::function<void(std::span<const SortedRow>)>& visit);
void remove_rows(Shelf& shelf, const Plan& plan, RowValue value);

// A piece's rows again, in order of their successors, from those that a chunk's first word follows.
class SuccessorRun {
 public:
  static u64 rows_of_piece(Shelf& shelf, size_t piece);
  static void remove_all(Shelf& shelf, const Plan& plan);

  SuccessorRun(Shelf& shelf, size_t piece, size_t chunk);

  bool at_end() const { return item_ == 0; }
  Word word() const { return static_cast<Word>((item_ - 1) >> 32); }
  u32 row_in_piece() const { return static_cast<u32>(item_ - 1); }
  void advance() {
    const u64 step = in_.number();
    item_ = step == 0 ? 0 : item_ + step;
  }

 private:
  SuccessorRun(Shelf& shelf, size_t piece, const std::array<u64, 3>& cut);

  ShelfReader in_;
  u64 item_;
};

}  // namespace cnlm
