// Provides an array of integers that are all stored in as many bits as the largest needs.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "store/sections.hpp"
#include "succinct/bits.hpp"
#include "succinct/rank_queries.hpp"

namespace cnlm {

// A read-only array, in a model file, of unsigned integers of one width, from 1 to kMaxFieldBits bits. Reads are
// checked against the stored bytes rather than against `size()`, and throw FormatError if they fall outside.
class PackedInts {
 public:
  // The number of zero bytes after the last element, which lets `pair` make two loads of eight bytes there.
  static constexpr size_t kPadding = 2 * sizeof(u64);

  // Writes `values`, a range of unsigned integers, at the width of the largest.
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
  // Writes `size` integers that are already packed in `bits`, at `width` bits each and followed by kPadding zero bytes.
  static void write(Writer& out, unsigned width, size_t size, Bytes bits) {
    out.number(width);
    out.joined_array<u8>({std::move(bits)});
    out.number(size);
  }

  // Opens what `write` wrote. The reader's image must outlive the PackedInts.
  explicit PackedInts(Reader& in)
      : width_(static_cast<unsigned>(in.number(1, kMaxFieldBits))),
        bytes_(in.array<u8>()),
        size_(in.number(0, 8 * bytes_.size() / width_)) {}

  u64 operator[](size_t i) const {
    const u64 bit = i * width_;
    return read_bits(bytes_.at(bit / 8, sizeof(u64)), bit % 8, width_);
  }
  // Returns elements i and i + 1.
  std::pair<u64, u64> pair(size_t i) const {
    const u64 bit = i * width_;
    const u8* bytes = bytes_.at(bit / 8, 2 * sizeof(u64));
    return {read_bits(bytes, bit % 8, width_), read_bits(bytes, bit % 8 + width_, width_)};
  }
  // Returns the `Count` elements from index i on, each of which must fit 32 bits.
  template <size_t Count>
  std::array<u32, Count> run(size_t i) const {
    const u64 bit = i * width_;
    const u8* bytes = bytes_.at(bit / 8, Count * width_ / 8 + 1 + sizeof(u64));
    std::array<u32, Count> values{};
    for (size_t j = 0; j < Count; ++j) values[j] = static_cast<u32>(read_bits(bytes, bit % 8 + j * width_, width_));
    return values;
  }
  // Answers the first `count` queries. Each finds, among the elements [low, high), the last that is not above its
  // target. Those elements must be sorted, and their indexes below 2^32. The query's `rank` becomes the element's
  // index, and its `remainder` the target minus the element, or 2^63 or more if there is no such element.
  void search(RankQueries& queries, size_t count) const;
  // Starts to fetch element i into the cache. The index need not be valid.
  void prefetch(size_t i) const { bytes_.prefetch(i * width_ / 8); }
  size_t size() const { return size_; }
  // Returns the number of bits in each element.
  unsigned width() const { return width_; }
  const Array<u8>& bytes() const { return bytes_; }

 private:
  unsigned width_;
  Array<u8> bytes_;
  size_t size_;
};

}  // namespace cnlm
