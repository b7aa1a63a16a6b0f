// Writes a result to a scratch store as a series of values, and reads them back in the same order.
#pragma once

#include <optional>
#include <ranges>
#include <vector>

#include "jobs/scratch_store.hpp"

namespace cnlm {

// The most bytes that `write_number` takes.
inline constexpr size_t kLongestNumber = 9;

// Writes a number in a variable-length code, and returns the address after it. It may overwrite kLongestNumber bytes.
// The code has a byte for every 7 bits, and its lowest set bit tells how many bytes. A number of over 56 bits is a zero
// byte and then all eight of its own.
inline u8* write_number(u64 number, u8* at) {
  // Multiplying by 37/256 divides these small numbers by 7.
  const unsigned size = (static_cast<unsigned>(std::bit_width(number | 1)) + 6) * 37 >> 8;
  if (size > sizeof(u64)) [[unlikely]] {
    *at = 0;
    std::memcpy(at + 1, &number, sizeof(number));
    return at + kLongestNumber;
  }
  const u64 bytes = (2 * number + 1) << (size - 1);
  std::memcpy(at, &bytes, sizeof(bytes));
  return at + size;
}

// Appends values to a new result. It stays in memory while the store has room, and then moves to a file.
class ScratchWriter {
 public:
  ScratchWriter(ScratchStore& scratch, std::string name, Use use = Use::kSparse);
  ScratchWriter(const ScratchWriter&) = delete;
  ScratchWriter& operator=(const ScratchWriter&) = delete;
  ~ScratchWriter() { scratch_.release(kept_.size()); }

  // Appends a number in the variable-length code.
  void number(u64 value) { at_ = write_number(value, room()); }
  // Appends the lowest `count` bytes of a number.
  void low_bytes(u64 value, size_t count) {
    std::memcpy(room(), &value, sizeof(value));
    at_ += count;
  }
  // Appends the bytes of a small plain value.
  template <class T>
  void value(const T& item) {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) <= kSlack);
    std::memcpy(room(), &item, sizeof(T));
    at_ += sizeof(T);
  }
  // Appends the number of items, and then their bytes.
  template <std::ranges::contiguous_range Range>
  void array(const Range& items) {
    number(std::ranges::size(items));
    bytes({reinterpret_cast<const u8*>(std::ranges::data(items)), std::span(items).size_bytes()});
  }
  // Appends bytes as they are, with no length.
  void bytes(std::span<const u8> more);

  // Returns the number of bytes appended so far.
  u64 size() const { return flushed_ + static_cast<u64>(at_ - waiting_.get()); }
  // Finishes the result and makes it visible in the store. `start` overwrites its first bytes, as a header would.
  void close(std::span<const u8> start = {});

 private:
  // Values wait in a buffer of this size. One value may run past its end, by up to kSlack bytes.
  static constexpr size_t kWaitingBytes = 1 << 16;
  static constexpr size_t kSlack = 128;

  u8* room() {
    if (at_ >= waiting_.get() + kWaitingBytes) [[unlikely]] {
      flush();
    }
    return at_;
  }
  void flush();
  void append(std::span<const u8> more);

  ScratchStore& scratch_;
  std::string name_;
  std::unique_ptr<u8[]> waiting_;
  u8* at_;
  u64 flushed_ = 0;
  Buffer<u8> kept_;
  std::optional<ScratchStore::NewFile> file_;
};

// Reads a result's values in order. Each method undoes the ScratchWriter's method of the same name.
class ScratchReader {
 public:
  // Starts reading the named result at the byte at `offset`. Its buffer is not much larger than `likely_bytes`.
  ScratchReader(ScratchStore& scratch, std::string name, u64 offset = 0, u64 likely_bytes = kUnlimited);

  // Returns the position in the result of the next byte to be read.
  u64 offset() const { return offset_ - static_cast<u64>(end_ - at_); }
  bool at_end() {
    fill(1);
    return at_ == end_;
  }
  u64 number() {
    fill(kLongestNumber);
    const auto bytes = load<u64>(at_);
    if (*at_ == 0) [[unlikely]] {
      return load<u64>(std::exchange(at_, at_ + kLongestNumber) + 1);
    }
    const int size = std::countr_zero(bytes) + 1;
    at_ += size;
    return bytes << (64 - 8 * size) >> (64 - 7 * size);
  }
  // Returns the next sixteen bytes without moving on. Those past the result's end are zero.
  const u8* peek() {
    fill(16);
    return at_;
  }
  // Moves past bytes that `peek` has shown.
  void skip(size_t count) { at_ += count; }
  u64 low_bytes(size_t count) {
    fill(sizeof(u64));
    return load<u64>(std::exchange(at_, at_ + count)) & ~u64{0} >> (64 - 8 * count);
  }
  template <class T>
  T value() {
    static_assert(sizeof(T) <= kSlack);
    fill(sizeof(T));
    return load<T>(std::exchange(at_, at_ + sizeof(T)));
  }
  template <class T>
  std::vector<T> array() {
    std::vector<T> items(number());
    bytes({reinterpret_cast<u8*>(items.data()), items.size() * sizeof(T)});
    return items;
  }
  void bytes(std::span<u8> into);

 private:
  static constexpr size_t kSlack = 128;

  void fill(size_t wanted) {
    if (at_ + wanted > end_) [[unlikely]] {
      refill();
    }
  }
  void refill();

  ScratchStore* scratch_;
  std::string name_;
  u64 offset_;  // The position in the result that `end_` stands for.
  bool has_more_ = true;
  size_t capacity_;
  std::unique_ptr<u8[]> buffer_;
  const u8* at_;
  const u8* end_;
};

}  // namespace cnlm
