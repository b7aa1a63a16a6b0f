// Saved hash tables depend on these functions, so they are part of the file format.
#pragma once

#include <string_view>

#include "util/types.hpp"

namespace cnlm {

inline constexpr u64 kGoldenRatio = 0x9E3779B97F4A7C15;

inline u64 mix(u64 state, u64 value) {
  const __uint128_t product = static_cast<__uint128_t>(state ^ value ^ 0xC2B2AE3D27D4EB4F) * kGoldenRatio;
  return static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
}

// Up to eight bytes as one number, without reading past them. Equal lengths collide only if equal.
inline u64 pack_short(std::string_view text) {
  const size_t size = text.size();
  const char* bytes = text.data();
  if (size >= 4) return load<u32>(bytes) | u64{load<u32>(bytes + size - 4)} << (8 * (size - 4));
  if (size == 0) return 0;
  const auto at = [&](size_t i) { return u64{static_cast<u8>(bytes[i])} << (8 * i); };
  return at(0) | at(size / 2) | at(size - 1);
}

inline u64 hash_bytes(std::string_view text) {
  u64 state = text.size() * kGoldenRatio;
  for (; text.size() > 8; text.remove_prefix(8)) state = mix(state, load<u64>(text.data()));
  return mix(state, pack_short(text)) * kGoldenRatio;
}

// Maps a hash evenly onto [0, size).
inline u64 scale_hash(u64 hash, u64 size) { return static_cast<u64>((static_cast<__uint128_t>(hash) * size) >> 64); }

}  // namespace cnlm
