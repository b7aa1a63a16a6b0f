// Provides the core's hash functions. Saved hash tables depend on them, so they are part of the file format.
#pragma once

#include <string_view>

#include "util/types.hpp"

namespace cnlm {

// 2^64 divided by the golden ratio, the usual odd multiplier for spreading a number's bits.
inline constexpr u64 kGoldenRatio = 0x9E3779B97F4A7C15;

// Returns the hash `state` updated with one more `value`, by folding the halves of a 128-bit product together.
inline u64 mix(u64 state, u64 value) {
  constexpr u64 kSalt = 0xC2B2AE3D27D4EB4F;  // Keeps equal inputs, such as two zeros, from hashing to zero.
  const __uint128_t product = static_cast<__uint128_t>(state ^ value ^ kSalt) * kGoldenRatio;
  return static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
}

// Returns a text of up to eight bytes as a little-endian number, without reading past its end. Two texts of one length
// give the same number only if they are equal.
inline u64 pack_short(std::string_view text) {
  const size_t size = text.size();
  const char* bytes = text.data();
  if (size >= 4) return load<u32>(bytes) | u64{load<u32>(bytes + size - 4)} << (8 * (size - 4));
  if (size == 0) return 0;
  const auto at = [&](size_t i) { return u64{static_cast<u8>(bytes[i])} << (8 * i); };
  return at(0) | at(size / 2) | at(size - 1);
}

// Returns a 64-bit hash of a text of any length.
inline u64 hash_bytes(std::string_view text) {
  u64 state = text.size() * kGoldenRatio;
  for (; text.size() > 8; text.remove_prefix(8)) state = mix(state, load<u64>(text.data()));
  return mix(state, pack_short(text)) * kGoldenRatio;
}

// Maps a hash evenly onto [0, size). The result depends mostly on the hash's high bits.
inline u64 scale_hash(u64 hash, u64 size) { return static_cast<u64>((static_cast<__uint128_t>(hash) * size) >> 64); }

}  // namespace cnlm
