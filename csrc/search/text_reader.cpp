#include "search/text_reader.hpp"

#include <algorithm>
#include <stdexcept>

#include "search/stepping.hpp"

namespace cnlm {

u64 TextReader::row_of_sentence(u64 sentence) const {
  if (sentence >= index_.sentences()) throw std::out_of_range("there is no such sentence");
  return index_.rows_of(kBegin).begin + sentence;
}

std::vector<Place> TextReader::places(Index::Range rows, const Runner& runner) const {
  constexpr size_t kRowsATask = 4096;
  require_intact(rows.begin <= rows.end && rows.end <= index_.rows(), "a range of rows is impossible");
  const Index::Range beginnings = index_.rows_of(kBegin);
  std::vector<Place> places(rows.size());
  const auto goes_on = [&](u64 i, u64 row, u64 steps) {
    const u64 sentence = row - beginnings.begin;
    const std::optional<Place> known = sentence < beginnings.size() ? Place{sentence, 0} : samples_.place_of(row);
    if (known) places[i] = {known->sentence, known->offset + steps};
    return !known;
  };
  runner.for_slices(
      places.size(), kRowsATask,
      [&](size_t begin, size_t end) {
        walk_back(Stepper(index_), begin, end, [&](u64 i) { return rows.begin + i; }, goes_on);
      },
      "locating");
  return places;
}

std::vector<Word> TextReader::up_to(u64 row, u64 most) const {
  std::vector<Word> words;
  for (u64 steps = 0; words.size() < most; ++steps) {
    require_intact(steps < index_.rows(), "a sentence has no beginning");
    const StepBack step = StepBack::from(index_, row);
    if (step.word == kBegin) break;
    if (step.word != kEnd) words.push_back(step.word);
    row = step.row;
  }
  std::ranges::reverse(words);
  return words;
}

u64 TextReader::row_ahead_of(u64 row) const {
  u64 earlier = row;
  for (u64 steps = 0; !samples_.sample_at(earlier); ++steps) {
    require_intact(steps < index_.rows(), "a sentence has no beginning");
    earlier = StepBack::from(index_, earlier).row;
    if (earlier == row) return row;
  }
  return samples_.next_after(earlier);
}

// Jumps ahead to a sample, reads back from there to `row`, and goes on in the same way from that sample.
std::vector<Word> TextReader::after(u64 row, u64 most) const {
  std::vector<Word> words;
  if (most == 0 || StepBack::from(index_, row).word == kEnd) return words;
  for (u64 ahead = row_ahead_of(row);; row = std::exchange(ahead, samples_.next_after(ahead))) {
    const auto known = static_cast<std::ptrdiff_t>(words.size());
    for (u64 at = ahead; at != row || std::ssize(words) == known;) {
      require_intact(words.size() < 2 * index_.rows(), "a sentence has no end");
      const StepBack step = StepBack::from(index_, at);
      words.push_back(step.word);
      at = step.row;
    }
    std::reverse(words.begin() + known, words.end());
    const auto size = static_cast<u64>(std::find(words.begin() + known, words.end(), kEnd) - words.begin());
    if (size < words.size() || size >= most) {
      words.resize(std::min(size, most));
      return words;
    }
  }
}

}  // namespace cnlm
