#include "formats/kenlm/writing/quantiser.hpp"

#include <numeric>

#include "ngrams/stream.hpp"

namespace cnlm::kenlm {
namespace {

// Sorts floats, none of which is NaN, into increasing order by a radix sort.
void sort_floats(Buffer<float>& values) {
  constexpr unsigned kDigitBits = 11;
  // Flipping these bits makes a float's bits compare as the float does.
  const auto key_of = [](float value) {
    const auto bits = std::bit_cast<u32>(value);
    return bits ^ (bits >> 31 != 0 ? ~u32{0} : 1U << 31);
  };
  Buffer<float> sorted(values.size());
  for (unsigned shift = 0; shift < 32; shift += kDigitBits) {
    const auto digit_of = [&](float value) { return key_of(value) >> shift & ((1U << kDigitBits) - 1); };
    std::vector<size_t> next(1 << kDigitBits);
    for (const float value : values) ++next[digit_of(value)];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), size_t{0});
    for (const float value : values) sorted[next[digit_of(value)]++] = value;
    std::swap(values, sorted);
  }
}

}  // namespace

Bins Bins::of_backoffs(Buffer<float> log10s, unsigned bits) { return {std::move(log10s), bits, {kDeadEnd, 0.0F}}; }

Bins::Bins(Buffer<float> weights, unsigned bits, std::vector<float> reserved)
    : values_(std::move(reserved)), reserved_(values_.size()) {
  sort_floats(weights);
  const u64 bins = (u64{1} << bits) - reserved_;
  // An empty bin repeats the one before it, so that the values stay in order.
  float mean = -HUGE_VALF;
  for (u64 bin = 0, begin = 0, end = 0; bin < bins; ++bin, begin = end) {
    end = weights.size() * (bin + 1) / bins;
    if (end > begin)
      mean = static_cast<float>(std::accumulate(&weights[begin], weights.data() + end, 0.0) /
                                static_cast<float>(end - begin));
    values_.push_back(mean);
  }
}

u32 Bins::nearest(float weight) const {
  if (reserved_ > 0 && weight == 0) return std::signbit(weight) ? 0 : 1;
  // This binary search has no branch, since any would be taken at random. It ends at the first value that is not below
  // the weight, or else at the last.
  size_t above = reserved_;
  for (size_t left = values_.size() - reserved_; left > 1; left -= left / 2)
    above += static_cast<size_t>(values_[above + left / 2 - 1] < weight) * (left / 2);
  const bool is_nearer_below = above > reserved_ && weight - values_[above - 1] < values_[above] - weight;
  return static_cast<u32>(above - (is_nearer_below ? 1 : 0));
}

}  // namespace cnlm::kenlm
