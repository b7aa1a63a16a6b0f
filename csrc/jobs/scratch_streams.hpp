// Writes a result to a scratch store, and reads it back in the same order.
#pragma once

#include <optional>
#include <ranges>
#include <vector>

#include "jobs/scratch_store.hpp"

namespace cnlm {

inline constexpr size_t kLongestNumber = 9;

// A number takes a byte for every 7 bits, and the lowest bit that is set tells how many. One past 56 bits is a zero
// byte and then all eight. Returns its end.
inline u8* write_number(u64 number, u8* at) {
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

class ScratchWriter {
 public:
  ScratchWriter(ScratchStore& scratch, std::string name, Use use = Use::kSparse);
  ScratchWriter(const ScratchWriter&) = delete;
  ScratchWriter& operator=(const ScratchWriter&) = delete;
  ~ScratchWriter() { scratch_.release(kept_.size()); }

  void number(u64 value) { at_ = write_number(value, room()); }
  void low_bytes(u64 value, size_t count) {
    std::memcpy(room(), &value, sizeof(value));
    at_ += count;
  }
  template <class T>
  void value(const T& item) {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) <= kSlack);
    std::memcpy(room(), &item, sizeof(T));
    at_ += sizeof(T);
  }
  template <std::ranges::contiguous_range Range>
  void array(const Range& items) {
    number(std::ranges::size(items));
    bytes({reinterpret_cast<const u8*>(std::ranges::data(items)), std::span(items).size_bytes()});
  }
  void bytes(std::span<const u8> more);

  u64 size() const { return flushed_ + static_cast<u64>(at_ - waiting_.get()); }
  // Until this is called, there is no result. `start` replaces its first bytes.
  void close(std::span<const u8> start = {});

 private:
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

class ScratchReader {
 public:
  // It reads ahead by no more than `likely_bytes`.
  ScratchReader(ScratchStore& scratch, std::string name, u64 offset = 0, u64 likely_bytes = kUnlimited);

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
  // Sixteen bytes can be read here.
  const u8* peek() {
    fill(16);
    return at_;
  }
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
  u64 offset_;  // Of `end_`.
  bool has_more_ = true;
  size_t capacity_;
  std::unique_ptr<u8[]> buffer_;
  const u8* at_;
  const u8* end_;
};

}  // namespace cnlm
