// Random numbers that are the same on every platform, which those of <random> are not.
#pragma once

#include <cmath>
#include <span>
#include <utility>

#include "util/hash.hpp"

namespace cnlm {

class Random {
 public:
  // Seeding costs nothing, so each query can have its own stream.
  explicit Random(u64 seed) : state_(mix(seed, 0)) {}

  u64 bits() {
    state_ += kGoldenRatio;
    return mix(mix(state_, 0), state_);
  }
  u64 below(u64 bound) { return scale_hash(bits(), bound); }
  // In the open interval (0, 1).
  double uniform() { return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12)) + 0.5) * 0x1p-52; }

  template <class T>
  void shuffle(std::span<T> items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  u64 state_;
};

}  // namespace cnlm
