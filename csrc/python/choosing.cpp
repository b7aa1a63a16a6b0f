// Chooses words from a distribution in one pass, where numpy would sort it or copy it.
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>

#include "python/bindings.hpp"
#include "python/convert.hpp"

namespace cnlm {
namespace {

using ProbabilityArray = py::array_t<double, py::array::c_style | py::array::forcecast>;

std::span<const double> values_of(const ProbabilityArray& array) {
  return {array.data(), static_cast<size_t>(array.size())};
}

constexpr size_t kValuesAtOnce = 16;
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

size_t next_above(std::span<const double> values, size_t i, double least) {
  for (; i + kValuesAtOnce <= values.size(); i += kValuesAtOnce) {
    auto above = load<Pair>(&values[i]) > least;
#pragma GCC unroll 8
    for (size_t j = 2; j < kValuesAtOnce; j += 2) above |= load<Pair>(&values[i + j]) > least;
    if ((above[0] | above[1]) != 0) break;
  }
  while (i < values.size() && !(values[i] > least)) ++i;
  return i;
}

// Likeliest first, and of equals the earlier.
std::vector<size_t> likeliest(const ProbabilityArray& array, size_t count) {
  const auto values = values_of(array);
  count = std::min(count, values.size());
  if (count == 0) return {};
  std::vector<std::pair<double, size_t>> kept;  // Negated, so that pairs sort as wanted.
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

// The first place at which the running sum reaches this share of the whole.
size_t place_of_share(const ProbabilityArray& array, double share) {
  const auto values = values_of(array);
  std::array<Pair, kValuesAtOnce / 2> sums{};
  size_t i = 0;
  for (; i + kValuesAtOnce <= values.size(); i += kValuesAtOnce) {
#pragma GCC unroll 8
    for (size_t j = 0; j < sums.size(); ++j) sums[j] += load<Pair>(&values[i + 2 * j]);
  }
  double whole = 0;
  for (const double part : values.subspan(i)) whole += part;
  for (const Pair& parts : sums) whole += parts[0] + parts[1];
  double sum = 0;
  for (i = 0; i + 1 < values.size() && (sum += values[i]) < share * whole;) ++i;
  return i;
}

}  // namespace

void bind_choosing(py::module_& module) {
  module.def("likeliest", likeliest);
  module.def("place_of_share", place_of_share);
}

}  // namespace cnlm
