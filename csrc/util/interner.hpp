// Provides a hash set that numbers and counts the distinct values that it is given.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "util/hash.hpp"

namespace cnlm {

// Gives each distinct value an id, from 0 in order of first sight, and counts its occurrences. Values are hashed and
// compared by their bytes.
template <class T>
  requires std::has_unique_object_representations_v<T>
class Interner {
 public:
  // Adds `times` to the count of `value`, which stops at 2^32 - 1, and returns the value's id.
  u32 add(const T& value, u32 times = 1) {
    if (2 * values_.size() >= slots_.size()) grow();
    u32& slot = slot_of(value);
    if (slot == 0) {
      values_.push_back(value);
      counts_.push_back(0);
      slot = static_cast<u32>(values_.size());
    }
    counts_[slot - 1] += std::min(times, ~counts_[slot - 1]);
    return slot - 1;
  }

  const T& operator[](u32 id) const { return values_[id]; }
  u32 count(u32 id) const { return counts_[id]; }
  // These two return all the values and all their counts, indexed by id. The spans last until the next `add`.
  std::span<const T> values() const { return values_; }
  std::span<const u32> counts() const { return counts_; }
  u32 size() const { return static_cast<u32>(values_.size()); }

 private:
  static constexpr size_t kFirstSlots = 64;  // Must be a power of two, since probing wraps round with a mask.

  // Returns the slot that holds the id of `value`, or else the free slot where that id belongs.
  u32& slot_of(const T& value) {
    size_t i = scale_hash(hash_bytes({reinterpret_cast<const char*>(&value), sizeof(T)}), slots_.size());
    while (slots_[i] != 0 && std::memcmp(&values_[slots_[i] - 1], &value, sizeof(T)) != 0)
      i = (i + 1) & (slots_.size() - 1);
    return slots_[i];
  }

  // Doubles the number of slots, and puts every id in again.
  void grow() {
    slots_.assign(slots_.empty() ? kFirstSlots : 2 * slots_.size(), 0);
    for (u32 id = 0; id < size(); ++id) slot_of(values_[id]) = id + 1;
  }

  std::vector<T> values_;
  std::vector<u32> counts_;
  // A hash table with linear probing, at most half full. A slot holds an id plus one, or 0 if it is free.
  std::vector<u32> slots_;
};

}  // namespace cnlm
