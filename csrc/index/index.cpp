#include "index/index.hpp"

#include <algorithm>
#include <array>

namespace cnlm {
namespace {

std::vector<NgramTotals> count_occurrences(const Text& text, u32 order) {
  std::vector<NgramTotals> totals(order);
  for (size_t i = 1, length = 2; i < text.size(); ++i) {
    ++totals[std::min<size_t>(length, order) - 1].occurrences;
    length = text[i] == kEnd ? 2 : length + 1;
  }
  while (totals.back().occurrences == 0) totals.pop_back();
  for (size_t i = totals.size() - 1; i > 0; --i) totals[i - 1].occurrences += totals[i].occurrences;
  return totals;
}

Followers count_root(const Rows& rows, u32 order) {
  Followers root{};
  for (Word word = 0; word + 1 < rows.starts.size(); ++word) {
    const std::span shared(rows.shared.data() + rows.starts[word], rows.shared.data() + rows.starts[word + 1]);
    if (word == kBegin) continue;
    root.change(0,
                static_cast<u32>(std::ranges::count_if(shared, [&](u8 length) { return order == 1 || length <= 1; })));
  }
  return root;
}

void write_successors(Writer& out, const Rows& rows, Buffer<Word> successors, const Runner& runner) {
  const size_t size = successors.size();
  trim_heap();
  Buffer<u32> previous_rows(size);
  std::vector<u32> next = rows.starts;
  for (u32 row = 0; row < size; ++row) previous_rows[next[successors[row]]++] = row;
  successors = {};

  PackedInts::write(out, rows.starts);
  KeySet::write(
      out, size,
      [&](size_t row, std::span<u64> keys) {
        auto word = static_cast<u64>(std::ranges::upper_bound(rows.starts, row) - rows.starts.begin() - 1);
        for (u64& key : keys) {
          while (rows.starts[word + 1] <= row) ++word;
          key = word * size + previous_rows[row++];
        }
      },
      runner);
}

}  // namespace

void Index::write(Sections& out, RankedText ranked, u32 order, const Runner& runner, SortedText* kept) {
  static_assert(kMaxWords * kMaxRows < KeySet::kKeyLimit);
  const bool keep = kept != nullptr;
  trim_heap();
  SortedText sorted = sort_contexts(std::move(ranked.text), ranked.counts, runner);
  Rows& rows = sorted.rows;
  std::vector<NgramTotals> totals = count_occurrences(sorted.text, order);
  Buffer<Word> successors = find_successors(sorted, keep ? rows.positions.copy() : std::move(rows.positions), runner);
  if (!keep) sorted.text = {};
  trim_heap();

  Writer& tree = out.add("tree");
  write_tree(tree, rows, successors, order, totals, runner);
  tree.number(order);
  tree.array(std::array{count_root(rows, order)});
  tree.array(totals);
  if (!keep) rows.shared = {};
  write_successors(out.add("successors"), rows, std::move(successors), runner);
  if (keep) *kept = std::move(sorted);
}

Index::Index(const Image& image)
    : Index(Reader(image, "vocabulary"), Reader(image, "successors"), Reader(image, "tree")) {}

Index::Index(Reader vocabulary, Reader successors, Reader tree)
    : vocabulary_(vocabulary),
      starts_(successors),
      successors_(successors),
      nodes_(tree),
      order_(static_cast<u32>(tree.number(1, kMaxOrder))) {
  require_intact(successors_.size() <= kMaxRows && starts_.size() == vocabulary_.size() + 1,
                 "the index's sizes disagree");
  sentences_ = rows_of(kBegin).size();
  root_ = tree.array<Followers>()[0];
  totals_ = tree.array<NgramTotals>().all();
  require_intact(!totals_.empty() && totals_.size() <= order_, "the n-gram totals disagree with the order");
}

}  // namespace cnlm
