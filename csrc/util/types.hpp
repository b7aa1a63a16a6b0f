// Declares the integer types and the small helpers that the whole core uses.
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

// Returns the T that is stored at `from`, which need not be aligned.
template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

// Starts to fetch the cache line at `address`, which need not be valid. Without the empty asm, GCC would take a
// function that only prefetches for one without effects, and drop the calls to it.
[[gnu::always_inline]] inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

// Keeps the compiler from vectorising the enclosing loop, or turning it into a call to memset or memcpy. Either would
// slow down a loop of very few turns.
[[gnu::always_inline]] inline void keep_as_loop() { asm volatile(""); }

// Returns the quotient, rounded up.
constexpr u64 ceil_div(u64 dividend, u64 divisor) { return (dividend + divisor - 1) / divisor; }
// Returns the least multiple of `unit` that is at least `value`.
constexpr u64 round_up(u64 value, u64 unit) { return ceil_div(value, unit) * unit; }

}  // namespace cnlm
