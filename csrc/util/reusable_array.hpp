// Provides working space that only grows, so that reusing it costs one comparison.
#pragma once

#include <vector>

#include "util/types.hpp"

namespace cnlm {

// An array that is kept from call to call. It has a capacity but no size, so its user tracks how much is in use.
template <class T>
class ReusableArray {
 public:
  // Makes room for at least `size` elements, and returns a pointer to the first. Existing elements keep their values,
  // but may move.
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
