// Integers at the width of the largest.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "store/sections.hpp"
#include "succinct/bits.hpp"
#include "succinct/rank_queries.hpp"

namespace cnlm {

class PackedInts {
 public:
  static constexpr size_t kPadding = 2 * sizeof(u64);

  template <class Range>
  static void write(Writer& out, const Range& values) {
    unsigned width = 1;
    for (const u64 value : values) width = std::max(width, bits_for(value));
    BitWriter bits;
    for (const u64 value : values) bits.put(value, width);
    out.number(width);
    out.array(std::move(bits).finish(kPadding));
    out.number(std::size(values));
  }
  // From bits that are packed and padded.
  static void write(Writer& out, unsigned width, size_t size, Bytes bits) {
    out.number(width);
    out.joined_array<u8>({std::move(bits)});
    out.number(size);
  }

  explicit PackedInts(Reader& in)
      : width_(static_cast<unsigned>(in.number(1, kMaxFieldBits))),
        bytes_(in.array<u8>()),
        size_(in.number(0, 8 * bytes_.size() / width_)) {}

  u64 operator[](size_t i) const {
    const u64 bit = i * width_;
    return read_bits(bytes_.at(bit / 8, sizeof(u64)), bit % 8, width_);
  }
  // Elements i and i + 1.
  std::pair<u64, u64> pair(size_t i) const {
    const u64 bit = i * width_;
    const u8* bytes = bytes_.at(bit / 8, 2 * sizeof(u64));
    return {read_bits(bytes, bit % 8, width_), read_bits(bytes, bit % 8 + width_, width_)};
  }
  // `Count` elements from i on, each of which fits 32 bits.
  template <size_t Count>
  std::array<u32, Count> run(size_t i) const {
    const u64 bit = i * width_;
    const u8* bytes = bytes_.at(bit / 8, Count * width_ / 8 + 1 + sizeof(u64));
    std::array<u32, Count> values{};
    for (size_t j = 0; j < Count; ++j) values[j] = static_cast<u32>(read_bits(bytes, bit % 8 + j * width_, width_));
    return values;
  }
  // Finds in each query's range, which must be sorted, the last element that is not above its target. The
  // remainder is 2^63 or more if there is none.
  void search(RankQueries& queries, size_t count) const;
  void prefetch(size_t i) const { bytes_.prefetch(i * width_ / 8); }
  size_t size() const { return size_; }
  unsigned width() const { return width_; }
  const Array<u8>& bytes() const { return bytes_; }

 private:
  unsigned width_;
  Array<u8> bytes_;
  size_t size_;
};

}  // namespace cnlm
