// How much likelier each class of words is after each other than it is overall.
#pragma once

#include <span>
#include <vector>

#include "simd/lanes.hpp"

namespace cnlm {

struct ClassAffinities {
  std::vector<u16> class_of;  // By word id.
  size_t rows_a_class = 0;
  std::vector<Row> ratios;

  std::span<const Row> after(size_t first_class) const { return {&ratios[first_class * rows_a_class], rows_a_class}; }
};

}  // namespace cnlm
