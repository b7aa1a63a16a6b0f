// Steps from a row of the index to the row of the token before it, which is the only direction that the index offers.
//
// A step back from a <s> leads to the </s> of some sentence. So the steps join all the rows into closed loops of whole
// sentences, called cycles.
#pragma once

#include <array>

#include "index/index.hpp"

namespace cnlm {

// What one step back finds: the word of the row that it left, and the row of the token before.
struct StepBack {
  Word word;
  u64 row;

  // Returns the step from the row whose key among the index's successors is `key`.
  static StepBack of_key(const Index& index, u64 key) {
    const u64 word = key / index.rows();
    require_intact(word < index.vocabulary().size(), "a word id is out of range");
    return {static_cast<Word>(word), key % index.rows()};
  }

  // Returns the step from `row`.
  static StepBack from(const Index& index, u64 row) {
    index.successors().select({&row, 1});
    return of_key(index, row);
  }
};

// Steps many rows back at once, by the index itself or, where there is memory to spare, by an array made from it.
class Stepper {
 public:
  explicit Stepper(const Index& index) : index_(index) {}
  // Makes the array if it takes at most `spare_bytes`. That costs about a fifth of a step for every row.
  Stepper(const Index& index, u64 spare_bytes, const Runner& runner);

  u64 rows() const { return index_.rows(); }
  // Replaces each of at most KeySet::kMostSelected rows by the row of the token before it.
  void step(std::span<u64> some) const {
    if (earlier_rows_.size() > 0) {
      for (u64& row : some) prefetch_line(&earlier_rows_[row = earlier_rows_[row]]);
      return;
    }
    index_.successors().select(some);
    for (u64& key : some) key %= rows();
  }

 private:
  const Index& index_;
  Buffer<u32> earlier_rows_;
};

// Makes the walks numbered [begin, end). Walk i starts at the row `start(i)`, and steps back for as long as
// `goes_on(i, row, steps)` returns true, which is first asked of its starting row with 0 steps. Many walks take each
// step together, so that their cache misses overlap.
template <class Start, class GoesOn>
void walk_back(const Stepper& stepper, u64 begin, u64 end, Start start, GoesOn goes_on) {
  struct Walk {
    u64 number;
    u64 steps;
  };
  std::array<Walk, KeySet::kMostSelected> walks{};
  std::array<u64, KeySet::kMostSelected> rows{};
  for (size_t going = 0; going > 0 || begin < end;) {
    for (; going < walks.size() && begin < end; ++begin) {
      rows[going] = start(begin);
      if (goes_on(begin, rows[going], 0)) walks[going++] = {begin, 0};
    }
    stepper.step(std::span(rows).first(going));
    for (size_t i = 0, stepped = std::exchange(going, 0); i < stepped; ++i) {
      const Walk walk{walks[i].number, walks[i].steps + 1};
      require_intact(walk.steps <= stepper.rows(), "a sentence has no beginning");
      rows[going] = rows[i];
      if (goes_on(walk.number, rows[going], walk.steps)) walks[going++] = walk;
    }
  }
}

}  // namespace cnlm
