// An array as large as the corpus. Unlike std::vector it leaves untouched pages unallocated, grows
// without a second copy, and asks for huge pages, since training reads it at random.
#pragma once

#include <algorithm>
#include <span>
#include <type_traits>
#include <utility>

#include "util/system.hpp"

namespace cnlm {

using os::discard_pages;
using os::trim_heap;

// How much of a Buffer will be written. A dense one gets huge pages, which would waste memory on a sparse one.
enum class Use : u8 { kDense, kSparse };

// A growable array of plain values in its own memory mapping. Growing may move it, and throws std::bad_alloc.
template <class T>
  requires std::is_trivially_copyable_v<T>
class Buffer {
 public:
  Buffer() = default;
  // Makes an array of `size` elements that are all zero.
  explicit Buffer(size_t size, Use use = Use::kDense) : use_(use) { grow_to(size); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() {
    if (data_ != nullptr) os::unmap(data_, mapped_bytes_);
  }

  Buffer copy() const {
    Buffer other(size_, use_);
    std::copy_n(data_, size_, other.data_);
    return other;
  }

  // Lengthens the array to `size` elements, of which the new ones are zero.
  void grow_to(size_t size) {
    if (size * sizeof(T) > mapped_bytes_) {
      const size_t bytes = round_up(std::max(size * sizeof(T), mapped_bytes_ + mapped_bytes_ / 4), os::kPageBytes);
      data_ = static_cast<T*>(os::grow_mapping(data_, mapped_bytes_, size_ * sizeof(T), bytes, use_ == Use::kDense));
      mapped_bytes_ = bytes;
    }
    size_ = size;
  }
  void push_back(T value) {
    grow_to(size_ + 1);
    data_[size_ - 1] = value;
  }
  // Empties the array, but keeps its memory for later elements.
  void clear() { std::fill_n(data_, std::exchange(size_, 0), T{}); }

  T& operator[](size_t i) { return data_[i]; }
  const T& operator[](size_t i) const { return data_[i]; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  size_t size() const { return size_; }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(mapped_bytes_, other.mapped_bytes_);
    std::swap(use_, other.use_);
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  size_t mapped_bytes_ = 0;
  Use use_ = Use::kDense;
};

}  // namespace cnlm
