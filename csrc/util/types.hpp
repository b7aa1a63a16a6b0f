// The integer types and the small arithmetic helpers that the whole core uses.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace cnlm {

static_assert(std::endian::native == std::endian::little, "model files are mapped in place, and are little-endian");
static_assert(sizeof(void*) == 8, "nltk-cnlm needs a 64-bit platform");

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using std::size_t;

// Reads a T from any alignment.
template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

// GCC takes a function that only prefetches for one without effects, and drops the calls to it.
[[gnu::always_inline]] inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

// For a loop of very few turns, which a call to memset or memcpy would slow down.
[[gnu::always_inline]] inline void keep_as_loop() { asm volatile(""); }

constexpr u64 ceil_div(u64 dividend, u64 divisor) { return (dividend + divisor - 1) / divisor; }
constexpr u64 round_up(u64 value, u64 unit) { return ceil_div(value, unit) * unit; }

}  // namespace cnlm
