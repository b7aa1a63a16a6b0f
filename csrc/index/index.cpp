#include "index/index.hpp"

namespace cnlm {

static_assert(kMaxWords * kMaxRows < u64{1} << 63, "kernels compare keys as signed");

namespace {

// Reads the totals of each length. A file with CodedNodes has their numbers packed, and an older one has an array.
std::vector<NgramTotals> read_totals(Reader& tree, bool are_packed) {
  if (!are_packed) {
    const auto all = tree.array<NgramTotals>().all();
    return {all.begin(), all.end()};
  }
  const PackedInts numbers(tree);
  std::vector<NgramTotals> totals(std::min<size_t>(numbers.size() / NgramTotals::kNumbers, kMaxOrder));
  for (size_t i = 0; NgramTotals& total : totals) {
    total.occurrences = numbers[i++];
    total.types = numbers[i++];
    for (u64& types : total.with_m) types = numbers[i++];
  }
  return totals;
}

}  // namespace

Index::Index(const Image& image)
    : Index(image, Reader(image, "vocabulary"), Reader(image, "successors"), Reader(image, "tree")) {}

Index::Index(const Image& image, Reader vocabulary, Reader successors, Reader tree)
    : vocabulary_(vocabulary),
      starts_(successors),
      successors_(successors),
      nodes_(image, tree),
      order_(static_cast<u32>(tree.number(1, kMaxOrder))) {
  require_intact(successors_.size() <= kMaxRows && starts_.size() <= vocabulary_.size() + 1,
                 "the index's sizes disagree");
  sentences_ = rows_of(kBegin).size();
  const Array<HalfOfRoot> halves = tree.array<HalfOfRoot>();
  const HalfOfRoot high = is_large() ? halves[1] : HalfOfRoot{};
  const auto whole = [&](size_t i) { return u64{high[i]} << 32 | halves[0][i]; };
  root_ = {whole(0), whole(1), whole(2), whole(3)};
  totals_ = read_totals(tree, Reader::has_section(image, CodedNodes::kSection));
  require_intact(!totals_.empty() && totals_.size() <= order_, "the n-gram totals disagree with the order");
}

}  // namespace cnlm
