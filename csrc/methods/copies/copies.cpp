#include "methods/copies/copies.hpp"

#include <algorithm>

#include "index/text.hpp"

namespace cnlm {
namespace {

// The longest span that is counted. Counting a span's copies looks one token past the span on each side.
constexpr size_t kLongestSpan = Copies::kLongestByChance + 2;

// A token's information is its surprisal after the longest context that has this many occurrences. A rarer context may
// owe them all to copies, which would make the token look certain.
constexpr u64 kCommonOccurrences = 32;
// Copies can make even a common context, so this share of a token's information is its surprisal with no context.
constexpr double kUnigramShare = 0.25;

// Whatever the threshold, a span with less than this multiple of log2(rows) bits is not distinctive, since it recurs by
// chance.
constexpr double kLeastTimesChance = 0.7;

}  // namespace

u64 Copies::memory() { return kLongestSpan * (kLongestStretch + kMaxOrder + 1) * sizeof(Span); }

void Copies::find(const Index& index, std::span<const Word> tokens, Source source, Threshold threshold) {
  own_occurrences_ = source == Source::kTrainingText ? 1 : 0;
  stride_ = tokens.size() + 1;
  count_occurrences(index, tokens);
  measure_information(index, tokens, threshold);
  count_copies();
}

bool Copies::is_distinctive(size_t last, size_t length) const {
  return length > kLongestByChance ||
         (length > 1 && bits_before_[last + 1] - bits_before_[last + 1 - length] >= distinctive_bits_);
}

size_t Copies::longest_common_context(size_t position) const {
  size_t length = 0;
  while (length < std::min(position, kLongestByChance) && occurrences(position - 1, length + 1) >= kCommonOccurrences)
    ++length;
  return length;
}

// All the spans of one length grow from the shorter ones in a single batch of searches.
void Copies::count_occurrences(const Index& index, std::span<const Word> tokens) {
  spans_.assign(stride_, {});
  for (size_t last = 0; last < tokens.size(); ++last) {
    const Index::Range rows = index.rows_of(tokens[last]);
    spans_[last] = {rows.begin, rows.size() - own_occurrences_, 0};
  }
  queries_.with_room(2 * tokens.size());
  for (size_t length = 2; length <= kLongestSpan && length == longest_match() + 1; ++length) {
    growing_.clear();
    for (size_t last = length - 1; last < tokens.size(); ++last) {
      const Span prefix = at(last - 1, length - 1);
      const Span suffix = at(last, length - 1);
      if (prefix.occurrences == 0 || suffix.occurrences == 0) continue;
      const u64 key = index.key(tokens[last], prefix.first_row);
      const u64 end = suffix.first_row + suffix.occurrences + own_occurrences_;
      queries_.set(2 * growing_.size(), key, suffix.first_row, end);
      queries_.set(2 * growing_.size() + 1, key + prefix.occurrences + own_occurrences_, suffix.first_row, end);
      growing_.push_back(last);
    }
    if (growing_.empty()) return;
    index.successors().answer(queries_, 2 * growing_.size());
    for (size_t i = 0; i < growing_.size(); ++i) {
      const u64 first_row = queries_.rank(2 * i);
      const u64 count = queries_.rank(2 * i + 1) - first_row - own_occurrences_;
      if (count == 0) continue;
      spans_.resize(length * stride_);
      spans_[(length - 1) * stride_ + growing_[i]] = {first_row, count, 0};
    }
  }
}

void Copies::measure_information(const Index& index, std::span<const Word> tokens, Threshold threshold) {
  const double text_bits = rough_bits(index.rows());
  bits_before_.assign(stride_, 0);
  for (size_t last = tokens.front() == kBegin ? 1 : 0; last < tokens.size(); ++last) {
    const size_t context = longest_common_context(last);
    const double alone = text_bits - rough_bits(occurrences(last, 1) + 1);
    const double in_context =
        context == 0 ? alone
                     : rough_bits(occurrences(last - 1, context) + 1) - rough_bits(occurrences(last, context + 1) + 1);
    bits_before_[last + 1] = bits_before_[last] + kUnigramShare * alone + (1 - kUnigramShare) * in_context;
  }
  const double wanted = std::min(threshold.times_chance * text_bits, threshold.share_of_passage * bits_before_.back());
  distinctive_bits_ = std::max(kLeastTimesChance * text_bits, wanted);
}

// Every occurrence of a distinctive span is a copy. A copy of any other span goes on matching to the left, to the
// right, or both, so those copies are counted from the longer spans' by inclusion and exclusion.
void Copies::count_copies() {
  for (size_t length = longest_match(); length > 0; --length) {
    for (size_t last = length - 1; last + 1 < stride_; ++last) {
      Span& span = spans_[(length - 1) * stride_ + last];
      if (span.occurrences == 0) continue;
      span.copies = is_distinctive(last, length)
                        ? span.occurrences
                        : copies(last, length + 1) + copies(last + 1, length + 1) - copies(last + 1, length + 2);
    }
  }
}

}  // namespace cnlm
