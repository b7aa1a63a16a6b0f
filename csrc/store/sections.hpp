// A model's payload is a run of named sections, and a section a run of numbers and arrays.
#pragma once

#include <array>
#include <deque>
#include <ranges>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/array.hpp"

namespace cnlm {

inline constexpr size_t kCacheLine = 64;

// Builds one section in memory. Every value is padded to a multiple of eight bytes, so that it can be read in place.
class Writer {
 public:
  void number(u64 value) { append(&value, sizeof(value)); }
  void real(double value) { number(std::bit_cast<u64>(value)); }

  // Appends the number of items, and then a copy of their bytes.
  template <std::ranges::contiguous_range Range>
  void array(const Range& items) {
    number(std::ranges::size(items));
    append(std::ranges::data(items), std::ranges::size(items) * sizeof(std::ranges::range_value_t<Range>));
  }

  // Appends an array by taking over its buffer, so that a large one is not copied.
  template <class T>
  void array(Buffer<T>&& items) {
    joined_array<T>({Bytes::own(std::move(items)).expendable()});
  }
  // Appends one array whose bytes are the parts end to end, without copying them. If `aligned`, it starts a cache line.
  template <class T>
  void joined_array(std::vector<Bytes> parts, bool aligned = false) {
    size_t bytes = 0;
    for (const Bytes& part : parts) bytes += part.view.size();
    number(bytes / sizeof(T));
    if (aligned) align();
    for (Bytes& part : parts) include(std::move(part));
    pad_to(sizeof(u64));
  }
  // Appends bytes by reference, with no length and no padding.
  void include(Bytes bytes);

  // Appends an array of zeros that starts a cache line, and returns it for the caller to fill in.
  template <class T>
  std::span<T> aligned_array(size_t size) {
    number(size);
    align();
    Buffer<T> items(size);
    const std::span<T> filled(items);
    include(Bytes::own(std::move(items)).expendable());
    pad_to(sizeof(u64));
    return filled;
  }
  // Returns whether the section must itself start a cache line, because one of its arrays has to.
  bool is_aligned() const { return aligned_; }

  // Appends a copy of all that another writer holds.
  void append(const Writer& other);
  size_t size() const { return bytes_.size() + included_bytes_; }
  // Returns views of the section's bytes, in order. With `is_last_use`, streaming them frees them.
  std::vector<Bytes> parts(bool is_last_use = false) const;
  // Returns a copy of the section as a file of its own, which a Reader can read back.
  std::shared_ptr<const Image> sealed() const { return Image::seal(parts()); }

 private:
  void append(const void* data, size_t size);
  void pad_to(size_t unit) { bytes_.grow_to(bytes_.size() + round_up(size(), unit) - size()); }
  void align() {
    aligned_ = true;
    pad_to(kCacheLine);
  }

  Buffer<u8> bytes_{0, Use::kSparse};
  std::vector<std::pair<size_t, Bytes>> included_;  // Bytes held by reference, each with its place in `bytes_`.
  size_t included_bytes_ = 0;
  bool aligned_ = false;
};

struct Section {
  std::string_view name;
  std::span<const u8> bytes;  // These have not been checked against their checksums.
};

// Reads back what a Writer wrote, in the same order. Its arrays live as long as the image.
class Reader {
 public:
  // Starts at the beginning of the payload, for an image that `Writer::sealed` made.
  explicit Reader(const Image& image) : image_(&image), rest_(image.payload()) {}
  // Starts at the beginning of the named section. Throws FormatError if there is no such section.
  Reader(const Image& image, std::string_view section);

  // Returns the sections of a file in order, leaving out the padding between them.
  static std::vector<Section> sections(const Image& image);
  static bool has_section(const Image& image, std::string_view name);

  u64 number() { return load<u64>(take(sizeof(u64), true)); }
  // These two read a number, and throw FormatError unless it lies in [low, high].
  u64 number(u64 low, u64 high);
  double real(double low, double high);
  std::string_view text();

  template <class T>
  Array<T> array() {
    return elements<T>(number());
  }
  template <class T>
  Array<T> aligned_array() {
    const u64 size = number();
    const auto offset = static_cast<size_t>(rest_.data() - image_->payload().data());
    take(round_up(offset, kCacheLine) - offset, false);
    return elements<T>(size);
  }

 private:
  template <class T>
  Array<T> elements(u64 size) {
    static_assert(alignof(T) <= sizeof(u64));
    require_intact(size <= rest_.size() / sizeof(T), "a number is out of range");
    return {reinterpret_cast<const T*>(take(size * sizeof(T), false)), size, image_};
  }
  Section next_section();
  const u8* take(size_t size, bool verify);

  const Image* image_;
  std::span<const u8> rest_;
};

// Collects the named sections of a new file, in order.
class Sections {
 public:
  // Adds an empty section, and returns its writer, which stays valid as more are added.
  Writer& add(std::string name) { return sections_.emplace_back(std::move(name), Writer()).second; }
  void append(Sections more) { std::ranges::move(more.sections_, std::back_inserter(sections_)); }
  // Returns a copy of the sections as a file in memory, of the first format version.
  std::shared_ptr<const Image> seal() const;
  // Returns the sections as a file in memory, and frees them as it goes, so that memory never holds the file twice.
  std::shared_ptr<const Image> seal_and_clear(u32 version);
  // Streams the file as `Image::write` does, and frees the sections as it goes.
  Image::Head write_and_clear(u32 version, const ByteSink& sink);

 private:
  std::vector<Bytes> parts(bool is_last_use) const;

  std::deque<std::pair<std::string, Writer>> sections_;
};

}  // namespace cnlm
