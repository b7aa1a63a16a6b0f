#include "layouts/fast/uniques.hpp"

#include <algorithm>
#include <array>

#include "layouts/fast/buckets.hpp"
#include "succinct/packed_ints.hpp"

namespace cnlm {

DistinctText::DistinctText(const SortedText& sorted) : blocks_(sorted.text.size() / 64 + 1) {
  const Rows& rows = sorted.rows;
  // Equal sentences are neighbours among the rows of </s>, and share everything back to their <s>.
  for (u32 row = rows.starts[kEnd]; row < rows.starts[kEnd + 1]; ++row) {
    const u32 end = rows.positions[row];
    if (rows.shared[row] < 2 || sorted.text[end + 1 - rows.shared[row]] != kEnd) continue;
    for (u32 i = end + 2 - rows.shared[row]; i <= end; ++i) blocks_[i / 64].dropped |= u64{1} << i % 64;
  }
  for (size_t i = 1; i < blocks_.size(); ++i)
    blocks_[i].dropped_before = blocks_[i - 1].dropped_before + std::popcount(blocks_[i - 1].dropped);
}

void DistinctText::write(Writer& out, Text text) const {
  size_t size = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if ((blocks_[i / 64].dropped >> i % 64 & 1) == 0) text[size++] = text[i];
  }
  PackedInts::write(out, std::span(text.data(), size));
}

Uniques::Uniques(const SortedText& sorted, u32 order, const Runner& runner)
    : text_(sorted.text), lengths_(sorted.text.size()) {
  // First each position gets the length of its longest repeat.
  const Rows& rows = sorted.rows;
  const size_t size = rows.positions.size();
  runner.for_slices(
      size, 1 << 18,
      [&](size_t begin, size_t end) {
        for (size_t row = begin; row < end; ++row) {
          prefetch_line(&lengths_[rows.positions[std::min(row + 16, end - 1)]]);
          if (row >= rows.starts[kBegin] && row < rows.starts[kEnd]) continue;
          lengths_[rows.positions[row]] = std::max(rows.shared[row], row + 1 < size ? rows.shared[row + 1] : u8{0});
        }
      },
      "finding unique n-grams");

  const u32 repeat_at_begin = rows.starts[kEnd] - rows.starts[kBegin] > 1 ? 1 : 0;
  u32 before = 0;
  for (size_t i = 1; i < text_.size(); ++i) {
    const u32 repeat = lengths_[i];
    const u32 prefix = text_[i - 1] == kEnd ? repeat_at_begin : before;
    const bool has_entry = (repeat > 0) & (repeat <= prefix) & (repeat < order);
    lengths_[i] = static_cast<u8>((repeat + 1) * has_entry);
    size_ += has_entry;
    before = repeat;
  }
}

void Uniques::for_each(const std::function<void(std::span<const Unique>)>& visit) const {
  constexpr size_t kPositionsAtOnce = 1024;
  std::array<Unique, kPositionsAtOnce> some{};
  for (size_t begin = 0; begin < text_.size(); begin += kPositionsAtOnce) {
    size_t count = 0;
    for (size_t i = begin; i < std::min(begin + kPositionsAtOnce, text_.size()); ++i) {
      some[count].position = static_cast<u32>(i);
      count += lengths_[i] > 0 ? 1 : 0;
    }
    for (auto& [hash, position] : std::span(some).first(count)) {
      hash = hash_of_last(text_[position]);
      for (u32 back = 1; back < lengths_[position]; ++back)
        hash = hash_with_older(hash, text_[position - back] == kEnd ? kBegin : text_[position - back]);
    }
    if (count > 0) visit(std::span(some).first(count));
  }
}

}  // namespace cnlm
