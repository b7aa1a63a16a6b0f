// Keeps facts about a few rows of the index, which bound the walks that read the text and find a row's place in it.
#pragma once

#include <memory>
#include <optional>

#include "index/index.hpp"

namespace cnlm {

// Where a token stands in the training text.
struct Place {
  u64 sentence;  // The sentence's number, from 0.
  u64 offset;    // The number of tokens before this one in the sentence, counting its <s>.
};

// One row is sampled from each whole block of kRowsASample, by a hash of the block's number. So a walk back meets a
// sample after about that many steps, however regular the text is. Each sample has the next sample along its cycle (see
// stepping.hpp), and one that lies deep in a long sentence has its place as well.
class RowSamples {
 public:
  static constexpr u64 kRowsASample = 256;
  // A sample has its place stored if its offset is at least this. From any other, the walk to <s> is short enough.
  static constexpr u64 kDeepOffset = 1024;

  // Returns the peak memory, in bytes, of working out the samples of an index with so many rows.
  static u64 memory(u64 rows);
  // Works out the samples, which takes a step for every row, and adds their section. An index that is so small that
  // this takes no time to speak of gets no section. `spare_bytes` beyond `memory` may be used to save time.
  static void add_section(Sections& sections, const Index& index, u64 spare_bytes, const Runner& runner);

  // Opens the samples of a model file, or works them out if it has none. `index` must be that of `image`.
  RowSamples(const Image& image, const Index& index, const Runner& runner);

  // Returns the number of the sample at `row`, or nothing if that row is not sampled.
  std::optional<u64> sample_at(u64 row) const;
  // Returns the row of the first sample that comes after the sampled row `row`, in the direction of reading.
  u64 next_after(u64 row) const;
  // Returns the place of a row, if that is stored.
  std::optional<Place> place_of(u64 row) const;

 private:
  // The arrays of the section, in order.
  struct Arrays {
    explicit Arrays(Reader in) : next(in), deep(in), sentences(in), offsets(in) {}

    PackedInts next;  // For each sample, the number of the next.
    PackedInts deep;  // The numbers of the samples whose places are stored, in increasing order.
    PackedInts sentences;
    PackedInts offsets;
  };

  std::shared_ptr<const Image> worked_out_;  // Holds the arrays if the file does not, and is otherwise null.
  Arrays arrays_;
};

}  // namespace cnlm
