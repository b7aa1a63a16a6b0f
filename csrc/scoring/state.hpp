// What a scorer remembers of the words so far, for decoders that go a word at a time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <tuple>
#include <type_traits>
#include <vector>

#include "util/hash.hpp"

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

  // Replaces the values with a copy of these, which must not be this cache's own.
  template <class T>
  void assign(std::span<const T> values) {
    const auto bytes = std::as_bytes(values);
    bytes_.assign(bytes.begin(), bytes.end());
  }

 private:
  std::vector<std::byte> bytes_;
};

// The words so far, in whatever form the scorer that wrote it chooses. A default State is the empty context to any
// scorer.
struct State {
  // Two states of one scorer are equal if their keys are, and then they score every continuation alike. The key of the
  // empty context is empty.
  std::vector<u32> key;
  // Values that follow from the key, kept only to save working them out again. They are never compared.
  StateCache cache;
};

// A State with the fingerprint of the model that wrote it, for callers that may hold states of several models.
struct OwnedState {
  u64 owner = 0;  // It is 0 until a model has written the state.
  State state;

  // Returns what states are compared and ordered by. As in KenLM, empty states are equal whoever wrote them.
  std::tuple<const std::vector<u32>&, u64> identity() const { return {state.key, state.key.empty() ? 0 : owner}; }
  // Returns a hash that is the same for states with the same identity.
  u64 hash() const {
    u64 hash = mix(state.key.size(), std::get<1>(identity()));
    for (const u32 number : state.key) hash = mix(hash, number);
    return hash;
  }
  // Returns the state for the model with this fingerprint to write. What another model left in it is cleared first,
  // since this one would misread it.
  State& claim(u64 fingerprint) {
    if (owner != fingerprint) *this = {fingerprint, {}};
    return state;
  }
};

}  // namespace cnlm
