#include "scoring/choosing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cnlm {
namespace {

constexpr size_t kValuesAtOnce = 16;
using DoublePair = double __attribute__((vector_size(2 * sizeof(double))));

// Returns the first place from `i` on whose value is above `least`, or the size if there is none.
size_t next_above(std::span<const double> values, size_t i, double least) {
  for (; i + kValuesAtOnce <= values.size(); i += kValuesAtOnce) {
    auto above = load<DoublePair>(&values[i]) > least;
#pragma GCC unroll 8
    for (size_t j = 2; j < kValuesAtOnce; j += 2) above |= load<DoublePair>(&values[i + j]) > least;
    if ((above[0] | above[1]) != 0) break;
  }
  while (i < values.size() && !(values[i] > least)) ++i;
  return i;
}

}  // namespace

std::vector<size_t> likeliest(std::span<const double> values, size_t count) {
  count = std::min(count, values.size());
  if (count == 0) return {};
  std::vector<std::pair<double, size_t>> kept;  // The values are negated, so that the likeliest sorts first.
  double least = -HUGE_VAL;
  for (size_t i = 0; (i = next_above(values, i, least)) < values.size(); ++i) {
    kept.emplace_back(-values[i], i);
    if (kept.size() < 2 * count) continue;
    std::nth_element(kept.begin(), kept.begin() + static_cast<std::ptrdiff_t>(count) - 1, kept.end());
    kept.resize(count);
    least = -kept.back().first;
  }
  std::ranges::sort(kept);
  std::vector<size_t> places(std::min(count, kept.size()));
  for (size_t i = 0; i < places.size(); ++i) places[i] = kept[i].second;
  return places;
}

size_t place_of_share(std::span<const double> values, double share) {
  std::array<DoublePair, kValuesAtOnce / 2> sums{};
  size_t i = 0;
  for (; i + kValuesAtOnce <= values.size(); i += kValuesAtOnce) {
#pragma GCC unroll 8
    for (size_t j = 0; j < sums.size(); ++j) sums[j] += load<DoublePair>(&values[i + 2 * j]);
  }
  double whole = 0;
  for (const double part : values.subspan(i)) whole += part;
  for (const DoublePair& parts : sums) whole += parts[0] + parts[1];
  double sum = 0;
  for (i = 0; i + 1 < values.size() && (sum += values[i]) < share * whole;) ++i;
  return i;
}

}  // namespace cnlm
