// An array as large as the corpus. Unlike std::vector it leaves untouched pages unallocated, grows
// without a second copy, and asks for huge pages, since training reads it at random.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "util/types.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace cnlm {

// Hands the heap's free pages back to the system, which glibc otherwise keeps from the next Buffer.
inline void trim_heap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

// Frees the whole pages within a part of a Buffer that will not be read again, or of a mapped file.
inline void discard_pages(std::span<const u8> part) {
  constexpr size_t kUnit = 1 << 16;
  const auto address = reinterpret_cast<std::uintptr_t>(part.data());
  const size_t skipped = round_up(address, kUnit) - address;
  if (skipped < part.size())
    madvise(const_cast<u8*>(part.data()) + skipped, (part.size() - skipped) / kUnit * kUnit, MADV_DONTNEED);
}

// Sparse buffers are mostly never written, so huge pages would waste memory on them.
enum class Use : u8 { kDense, kSparse };

template <class T>
  requires std::is_trivially_copyable_v<T>
class Buffer {
 public:
  Buffer() = default;
  // Starts as zeros.
  explicit Buffer(size_t size, Use use = Use::kDense) : use_(use) { grow_to(size); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() {
    if (data_ != nullptr) munmap(data_, mapped_);
  }

  Buffer copy() const {
    Buffer other(size_, use_);
    std::copy_n(data_, size_, other.data_);
    return other;
  }

  // New elements are zero.
  void grow_to(size_t size) {
    if (size * sizeof(T) > mapped_) remap(round_up(std::max(size * sizeof(T), mapped_ + mapped_ / 4), kPage));
    size_ = size;
  }
  void push_back(T value) {
    grow_to(size_ + 1);
    data_[size_ - 1] = value;
  }
  // Keeps its pages.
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
  static constexpr size_t kPage = 1 << 16;

  static void* map(size_t bytes) {
    return mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  }

  void remap(size_t bytes) {
#ifdef __linux__
    void* fresh = data_ == nullptr ? map(bytes) : mremap(data_, mapped_, bytes, MREMAP_MAYMOVE);
    if (fresh == MAP_FAILED) throw std::bad_alloc();
    madvise(fresh, bytes, use_ == Use::kDense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#else
    void* fresh = map(bytes);
    if (fresh == MAP_FAILED) throw std::bad_alloc();
    if (data_ != nullptr) {
      std::memcpy(fresh, data_, size_ * sizeof(T));
      munmap(data_, mapped_);
    }
#endif
    data_ = static_cast<T*>(fresh);
    mapped_ = bytes;
  }

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(mapped_, other.mapped_);
    std::swap(use_, other.use_);
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  size_t mapped_ = 0;
  Use use_ = Use::kDense;
};

}  // namespace cnlm
