// Numbers distinct values in order of first sight, and counts them up to 2^32 - 1.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "util/hash.hpp"

namespace cnlm {

template <class T>
  requires std::has_unique_object_representations_v<T>
class Interner {
 public:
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
  std::span<const T> values() const { return values_; }
  std::span<const u32> counts() const { return counts_; }
  u32 size() const { return static_cast<u32>(values_.size()); }

 private:
  u32& slot_of(const T& value) {
    size_t i = scale_hash(hash_bytes({reinterpret_cast<const char*>(&value), sizeof(T)}), slots_.size());
    while (slots_[i] != 0 && std::memcmp(&values_[slots_[i] - 1], &value, sizeof(T)) != 0)
      i = (i + 1) & (slots_.size() - 1);
    return slots_[i];
  }

  void grow() {
    slots_.assign(slots_.empty() ? 64 : 2 * slots_.size(), 0);
    for (u32 id = 0; id < size(); ++id) slot_of(values_[id]) = id + 1;
  }

  std::vector<T> values_;
  std::vector<u32> counts_;
  std::vector<u32> slots_;  // An id plus one, or 0 if free.
};

}  // namespace cnlm
