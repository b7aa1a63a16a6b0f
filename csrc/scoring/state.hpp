// What a scorer remembers of the words so far, for decoders that go a word at a time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// An array of plain values, whose type only the scorer that wrote it knows.
class StateCache {
 public:
  // Returns the values, which must have been written as this type.
  template <class T>
  std::span<const T> as() const {
    return {reinterpret_cast<const T*>(bytes_.data()), bytes_.size() / sizeof(T)};
  }

  // Makes room for `size` values, and returns them for the caller to set.
  template <class T>
    requires std::is_trivially_copyable_v<T>
  std::span<T> resized(size_t size) {
    bytes_.resize(size * sizeof(T));
    return {reinterpret_cast<T*>(bytes_.data()), size};
  }

  // The values must not be this cache's own.
  template <class T>
  void assign(std::span<const T> values) {
    const auto bytes = std::as_bytes(values);
    bytes_.assign(bytes.begin(), bytes.end());
  }

 private:
  std::vector<std::byte> bytes_;
};

// Each scorer chooses what the two parts hold, and only it may read them. The default is the empty context, for all.
struct State {
  // Two states of one scorer are equal if their keys are, and then they score every continuation alike. The key of the
  // empty context is empty.
  std::vector<u32> key;
  // This follows from the key, and is kept only to save working it out again.
  StateCache cache;
};

}  // namespace cnlm
