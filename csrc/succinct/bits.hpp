// Bit fields in byte arrays, least significant bit first.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// The widest field that one unaligned load can fetch.
inline constexpr unsigned kMaxFieldBits = 57;

constexpr unsigned bits_for(u64 value) { return static_cast<unsigned>(std::bit_width(value)); }
constexpr u64 low_bits(u64 value, unsigned width) { return value & ((u64{1} << width) - 1); }

// Touches the eight bytes from `bit / 8` on.
inline u64 read_bits(const u8* bytes, u64 bit, unsigned width) {
  return low_bits(load<u64>(bytes + bit / 8) >> (bit % 8), width);
}

class BitWriter {
 public:
  // `value` must fit in `width` bits.
  void put(u64 value, unsigned width) {
    if (bits_ / 8 + 8 > bytes_.size()) bytes_.resize(2 * bytes_.size() + 64);
    u8* last = &bytes_[bits_ / 8];
    const u64 merged = *last | value << (bits_ % 8);
    std::memcpy(last, &merged, sizeof(merged));
    bits_ += width;
  }
  void skip_to_byte(u64 byte) { bits_ = 8 * byte; }
  void align() { skip_to_byte(byte_size()); }
  u64 byte_size() const { return ceil_div(bits_, 8); }
  void set_byte(u64 byte, u8 value) { bytes_[byte] = value; }

  std::span<const u8> bytes() const { return {bytes_.data(), byte_size()}; }
  void clear() {
    std::fill_n(bytes_.begin(), std::min<size_t>(bytes_.size(), byte_size()), 0);
    bits_ = 0;
  }

  // `padding` zero bytes let readers load whole words at the end.
  std::vector<u8> finish(size_t padding) && {
    bytes_.resize(byte_size() + padding);
    bytes_.shrink_to_fit();
    return std::move(bytes_);
  }

 private:
  std::vector<u8> bytes_;
  u64 bits_ = 0;
};

}  // namespace cnlm
