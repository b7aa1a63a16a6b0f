#include "index/index.hpp"

namespace cnlm {

static_assert(kMaxWords * kMaxRows < u64{1} << 63, "kernels compare keys as signed");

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
  const Array<HalfOfRoot> halves = tree.array<HalfOfRoot>();
  const HalfOfRoot high = is_large() ? halves[1] : HalfOfRoot{};
  const auto whole = [&](size_t i) { return u64{high[i]} << 32 | halves[0][i]; };
  root_ = {whole(0), whole(1), whole(2), whole(3)};
  totals_ = tree.array<NgramTotals>().all();
  require_intact(!totals_.empty() && totals_.size() <= order_, "the n-gram totals disagree with the order");
}

}  // namespace cnlm
