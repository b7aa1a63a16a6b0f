// Provides random numbers that are the same on every platform, which those of <random> are not.
#pragma once

#include <cmath>
#include <span>
#include <utility>

#include "util/hash.hpp"

namespace cnlm {

// A stream of pseudo-random numbers that depends only on its seed. Each number is the hash of a counter.
class Random {
 public:
  // Starts the stream of `seed`. Seeding costs only one hash, so each query can have its own stream.
  explicit Random(u64 seed) : state_(mix(seed, 0)) {}

  // Returns 64 random bits.
  u64 bits() {
    state_ += kGoldenRatio;
    return mix(mix(state_, 0), state_);
  }
  // Returns a random integer in [0, bound).
  u64 below(u64 bound) { return scale_hash(bits(), bound); }
  // Returns a random number in the open interval (0, 1): the middle of one of 2^52 equal steps.
  double uniform() { return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12)) + 0.5) * 0x1p-52; }

  // Puts `items` in a random order.
  template <class T>
  void shuffle(std::span<T> items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  u64 state_;
};

}  // namespace cnlm
