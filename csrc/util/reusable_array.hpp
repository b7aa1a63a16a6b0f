// Working space that only grows, so that reusing it costs one comparison.
#pragma once

#include <vector>

#include "util/types.hpp"

namespace cnlm {

template <class T>
class ReusableArray {
 public:
  // Keeps the elements that are there.
  T* with_room(size_t size) {
    if (size > items_.size()) grow(size);
    return items_.data();
  }
  T& operator[](size_t i) { return items_[i]; }
  const T& operator[](size_t i) const { return items_[i]; }
  T* data() { return items_.data(); }

 private:
  [[gnu::noinline]] void grow(size_t size) { items_.resize(2 * size); }

  std::vector<T> items_;
};

}  // namespace cnlm
