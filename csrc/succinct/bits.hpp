// Reads and writes bit fields in arrays of bytes, least significant bit first.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "util/types.hpp"

namespace cnlm {

// The widest field that one load of eight bytes can fetch, given that a field may start at bit 7 of a byte.
inline constexpr unsigned kMaxFieldBits = 57;

// Returns the number of bits that `value` needs, which is 0 for 0.
constexpr unsigned bits_for(u64 value) { return static_cast<unsigned>(std::bit_width(value)); }
// Returns the low `width` bits of `value`. `width` must be below 64.
constexpr u64 low_bits(u64 value, unsigned width) { return value & ((u64{1} << width) - 1); }

// Returns the field of `width` bits, at most kMaxFieldBits, that starts at bit offset `bit`. The eight bytes from
// `bytes[bit / 8]` on must be readable.
inline u64 read_bits(const u8* bytes, u64 bit, unsigned width) {
  return low_bits(load<u64>(bytes + bit / 8) >> (bit % 8), width);
}

// Appends bit fields to a growing array of bytes, in the form that `read_bits` reads.
class BitWriter {
 public:
  // Appends `value` as a field of `width` bits, at most kMaxFieldBits. `value` must fit in that width.
  void put(u64 value, unsigned width) {
    if (bits_ / 8 + 8 > bytes_.size()) bytes_.resize(2 * bytes_.size() + 64);
    u8* last = &bytes_[bits_ / 8];
    const u64 merged = *last | value << (bits_ % 8);
    std::memcpy(last, &merged, sizeof(merged));
    bits_ += width;
  }
  // Moves forward to byte offset `byte`, leaving zeros in between.
  void skip_to_byte(u64 byte) { bits_ = 8 * byte; }
  // Moves forward to the next whole byte, if the current byte is partly written.
  void align() { skip_to_byte(byte_size()); }
  // Returns the number of bytes written, counting a partly written byte.
  u64 byte_size() const { return ceil_div(bits_, 8); }
  // Overwrites the byte at offset `byte`, which must already have been written.
  void set_byte(u64 byte, u8 value) { bytes_[byte] = value; }

  // Returns the bytes written so far. The span lasts until the next change.
  std::span<const u8> bytes() const { return {bytes_.data(), byte_size()}; }
  // Empties the writer, but keeps its memory.
  void clear() {
    std::fill_n(bytes_.begin(), std::min<size_t>(bytes_.size(), byte_size()), 0);
    bits_ = 0;
  }

  // Returns the bytes written, followed by `padding` zero bytes that let readers load eight bytes at the last field.
  std::vector<u8> finish(size_t padding) && {
    bytes_.resize(byte_size() + padding);
    bytes_.shrink_to_fit();
    return std::move(bytes_);
  }

 private:
  std::vector<u8> bytes_;
  u64 bits_ = 0;  // The bit offset of the next field. All bits from there on are zero.
};

}  // namespace cnlm
