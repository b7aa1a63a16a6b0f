// Reads any part of the training text back from the index, in a time that does not grow with the text.
#pragma once

#include <vector>

#include "search/row_samples.hpp"

namespace cnlm {

// Finds the place of a row's token, and the words on either side of it. Threads may share one. A row that is out of
// range, like a damaged file, throws FormatError.
class TextReader {
 public:
  // Opens the text of a model file, whose image and index must outlive this object. If the file has no RowSamples, they
  // are worked out now, which takes a step for every row.
  TextReader(const Image& image, const Index& index, const Runner& runner)
      : index_(index), samples_(image, index, runner) {}

  // Returns the row of the <s> that begins a sentence. Throws std::out_of_range if there is no such sentence.
  u64 row_of_sentence(u64 sentence) const;
  // Returns the place of each of some rows, in order.
  std::vector<Place> places(Index::Range rows, const Runner& runner) const;
  // Returns the last `most` words of a sentence up to and including the token at `row`, without <s> or </s>.
  std::vector<Word> up_to(u64 row, u64 most) const;
  // Returns the first `most` words of a sentence after the token at `row`, without </s>.
  std::vector<Word> after(u64 row, u64 most) const;

 private:
  // Returns a row that comes a few hundred tokens after `row` on its cycle: the next sample, or if the cycle has no
  // sample, `row` itself.
  u64 row_ahead_of(u64 row) const;

  const Index& index_;
  RowSamples samples_;
};

}  // namespace cnlm
