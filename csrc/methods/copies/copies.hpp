// Finds where the training text has copies of a passage, or of parts of it.
//
// A span is a run of the passage's tokens. It is *distinctive* if it carries too much information to recur by chance.
// An occurrence of a span in the training text is a *copy* if the match extends, to either side, to a distinctive span.
// Measuring information rather than length makes this work alike for words, subwords and characters.
#pragma once

#include <span>
#include <vector>

#include "index/index.hpp"

namespace cnlm {

// Returns about log2(count), for a count above 0: exact at powers of two, and linear between. Unlike std::log2, it
// gives the same result on every platform.
inline double rough_bits(u64 count) {
  const auto exponent = static_cast<unsigned>(std::bit_width(count)) - 1;
  return exponent + static_cast<double>(count) / static_cast<double>(u64{1} << exponent) - 1;
}

// Counts, for every span of one passage, its occurrences and its copies in the training text. Call `find`, and then the
// other methods. One object can be used for one passage after another.
class Copies {
 public:
  // A span of more tokens than this is distinctive, whatever its information.
  static constexpr size_t kLongestByChance = 48;

  // Sets how much information makes a span distinctive: the lesser of these two amounts.
  struct Threshold {
    // A multiple of log2(rows), which is the information of a span that the text is expected to have once by chance.
    double times_chance;
    // A share of the whole passage's information, since a short line never reaches the first amount.
    double share_of_passage;
  };
  // A threshold of about ten words of prose, or most of a line. Anyone would call such a match a copy.
  static constexpr Threshold kBeyondDoubt{4, 0.75};

  // Whether the passage is itself in the index. If so, its own occurrence is never counted.
  enum class Source : u8 { kTrainingText, kOtherText };

  // Returns about the most bytes that a Copies holds, which is for the longest possible passage.
  static u64 memory();

  // Counts the occurrences and copies in `index` of the spans of `tokens`, in place of those of the last passage.
  void find(const Index& index, std::span<const Word> tokens, Source source, Threshold threshold);

  // These return how often the training text has the span of `length` tokens that ends at position `last`: in all, as a
  // copy, and not as a copy. They return 0 if the span would begin before the passage does, or if it is more than two
  // tokens longer than kLongestByChance.
  u64 occurrences(size_t last, size_t length) const { return at(last, length).occurrences; }
  u64 copies(size_t last, size_t length) const { return at(last, length).copies; }
  u64 by_chance(size_t last, size_t length) const { return occurrences(last, length) - copies(last, length); }

  // Returns whether the span of `length` tokens that ends at `last` is distinctive. A single token never is.
  bool is_distinctive(size_t last, size_t length) const;
  // Returns the length of the longest context of the token at `position` that occurs often enough to tell how likely
  // the token is.
  size_t longest_common_context(size_t position) const;
  // Returns the information, in bits, of the token at `position`.
  double bits(size_t position) const { return bits_before_[position + 1] - bits_before_[position]; }
  // Returns the length of the longest span that has an occurrence, from 1 up to kLongestByChance + 2.
  size_t longest_match() const { return spans_.size() / stride_; }

 private:
  struct Span {
    u64 first_row;  // The first of the index's rows at which the span ends.
    u64 occurrences;
    u64 copies;
  };

  // Returns the span of `length` tokens that ends at `last`, or zeros if no span so long was found.
  Span at(size_t last, size_t length) const {
    const size_t place = (length - 1) * stride_ + last;
    return place < spans_.size() ? spans_[place] : Span{};
  }
  // Fills `spans_` with the first row and the occurrences of every span.
  void count_occurrences(const Index& index, std::span<const Word> tokens);
  // Sets `bits_before_` and `distinctive_bits_`.
  void measure_information(const Index& index, std::span<const Word> tokens, Threshold threshold);
  // Sets the copies of every span in `spans_`, from the longest spans down.
  void count_copies();

  u64 own_occurrences_ = 0;          // 1 if the passage is itself in the index, and otherwise 0.
  size_t stride_ = 1;                // One more than the passage's tokens, so that a span past its end reads as absent.
  std::vector<Span> spans_;          // A span is at (length - 1) * stride_ + last.
  std::vector<double> bits_before_;  // The information in the tokens before each position.
  double distinctive_bits_ = 0;      // The least information of a distinctive span.
  std::vector<size_t> growing_;      // The last positions of the spans that are being searched for.
  RankQueries queries_;
};

}  // namespace cnlm
