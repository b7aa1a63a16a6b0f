// A view of an array in a model file, through which nothing unchecked can be read.
#pragma once

#include <span>

#include "store/image.hpp"
#include "util/errors.hpp"

namespace cnlm {

// A read-only array within an Image. An access that is out of bounds, or to a damaged block, throws FormatError.
// One comparison guards against both: `trusted_` is 0 until the whole file is verified, and the size from then on.
template <class T>
class Array {
 public:
  Array() = default;
  Array(const T* data, size_t size, const Image* image) : data_(data), size_(size), image_(image) {}

  // Checks the `count` elements from `first` on, and returns a pointer to them. Both arguments must be below 2^63.
  const T* at(size_t first, size_t count) const {
    if (first + count > trusted_size()) [[unlikely]] {
      check(first, count);
    }
    return data_ + first;
  }
  const T& element(size_t i) const {
    if (i >= trusted_size()) [[unlikely]] {
      check(i, 1);
    }
    return data_[i];
  }
  T operator[](size_t i) const { return element(i); }
  std::span<const T> all() const { return {at(0, size_), size_}; }
  size_t size() const { return size_; }

  // Starts fetching an element into the cache. The index may be out of bounds, so the address is worked out as an
  // integer.
  void prefetch(size_t i) const {
    prefetch_line(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(data_) + i * sizeof(T)));
  }

  // Returns how many leading elements may be read through `unchecked_data` with no call to `at`: none, or all.
  size_t trusted_size() const { return __atomic_load_n(&trusted_, __ATOMIC_RELAXED); }
  const T* unchecked_data() const { return data_; }

 private:
  [[gnu::cold, gnu::noinline]] void check(size_t first, size_t count) const {
    require_intact(first + count <= size_, "an offset points outside its array");
    if (image_->verify(data_ + first, count * sizeof(T))) __atomic_store_n(&trusted_, size_, __ATOMIC_RELAXED);
  }

  const T* data_ = nullptr;
  mutable size_t trusted_ = 0;
  size_t size_ = 0;
  const Image* image_ = nullptr;
};

}  // namespace cnlm
