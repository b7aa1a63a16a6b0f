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

class Copies {
 public:
  // Any longer span is distinctive.
  static constexpr size_t kLongestByChance = 48;

  // How much information makes a span distinctive: the less of two amounts.
  struct Threshold {
    // A multiple of log2(rows), which is the information of a span that the text is expected to have once by chance.
    double times_chance;
    // A share of the whole passage's information, since a short line never has as much as that.
    double share_of_passage;
  };
  // About ten words of prose, or most of a line. Anyone would call such a match a copy.
  static constexpr Threshold kBeyondDoubt{4, 0.75};

  // Whether the passage is itself in the index. If so, its own occurrence is never counted.
  enum class Source : u8 { kTrainingText, kOtherText };

  // The most bytes that one of these holds.
  static u64 memory();

  // Replaces what was found before.
  void find(const Index& index, std::span<const Word> tokens, Source source, Threshold threshold);

  // These describe the span of `length` tokens that ends at position `last`. They are 0 if it would begin before the
  // passage does, or if it is more than two tokens longer than kLongestByChance.
  u64 occurrences(size_t last, size_t length) const { return at(last, length).occurrences; }
  u64 copies(size_t last, size_t length) const { return at(last, length).copies; }
  u64 by_chance(size_t last, size_t length) const { return occurrences(last, length) - copies(last, length); }

  bool is_distinctive(size_t last, size_t length) const;
  // The length of the longest context of a token that is common enough to tell how likely the token is.
  size_t longest_common_context(size_t position) const;
  // The information in one token.
  double bits(size_t position) const { return bits_before_[position + 1] - bits_before_[position]; }
  // The length of the longest span that has an occurrence.
  size_t longest_match() const { return spans_.size() / stride_; }

 private:
  struct Span {
    u64 first_row;
    u64 occurrences;
    u64 copies;
  };

  Span at(size_t last, size_t length) const {
    const size_t place = (length - 1) * stride_ + last;
    return place < spans_.size() ? spans_[place] : Span{};
  }
  void count_occurrences(const Index& index, std::span<const Word> tokens);
  void measure_information(const Index& index, std::span<const Word> tokens, Threshold threshold);
  void count_copies();

  u64 own_occurrences_ = 0;
  size_t stride_ = 1;                // One more than the passage's tokens, so that a span past its end reads as absent.
  std::vector<Span> spans_;          // By length, and then by last position.
  std::vector<double> bits_before_;  // The information in the tokens before each position.
  double distinctive_bits_ = 0;
  std::vector<size_t> growing_;
  RankQueries queries_;
};

}  // namespace cnlm
