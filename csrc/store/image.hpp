// The bytes of a model file, mapped or in memory, and their checksums. See docs/file-format.md.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/bytes.hpp"

namespace cnlm {

// A file has the first version that has all its structures, so that it opens in as many releases as possible.
inline constexpr u32 kFirstVersion = 1;
inline constexpr u32 kVersionOfBackoffTables = 2;
inline constexpr u32 kVersionOfCodedNodes = 3;
inline constexpr u32 kFormatVersion = 3;
inline constexpr std::string_view kMagic{
    "\x89"
    "CNLM\r\n\x1a",
    8};

// A model file: a header, a payload of sections, and a checksum for each block of the payload. A large file's blocks
// are verified as they are first read, so that it opens at once. Threads may share one. Damage throws FormatError.
class Image {
 public:
  using Head = std::array<u8, 64>;

  // Streams a file whose payload is the parts, end to end. The header is known only at the end, so `sink` gets zeros in
  // its place, and the caller must write the returned header over them.
  static Head write(std::span<const Bytes> parts, u32 version, const ByteSink& sink);
  // Builds a file in memory whose payload is the parts, end to end, and opens it.
  static std::shared_ptr<const Image> seal(std::span<const Bytes> parts, u32 version = kFirstVersion);
  static std::shared_ptr<const Image> open(Bytes bytes) { return std::make_shared<const Image>(std::move(bytes)); }

  explicit Image(Bytes bytes);

  std::span<const u8> bytes() const { return bytes_.view; }
  const Bytes& file() const { return bytes_; }
  u32 version() const { return version_; }
  // Returns a hash of the file's checksums, which tells files with different content apart.
  u64 fingerprint() const;
  // Returns the bytes of the sections. None of them may be read before `verify` has covered it.
  std::span<const u8> payload() const { return payload_; }

  void prefer_huge_pages() const { bytes_.prefer_huge_pages(); }

  // Checks the blocks under a part of the payload, and returns whether the whole file is now checked.
  bool verify(const void* begin, size_t size) const;
  void verify_all() const;
  // Passes the whole file to `sink`, verifying it on the way. The pages of a mapped file are freed behind it.
  void stream_to(const ByteSink& sink) const;
  // Frees the memory that a mapped file's pages take. They are read from disk again when they are needed.
  void release_pages() const {
    if (bytes_.is_expendable) discard_pages(bytes_.view);
  }

 private:
  void verify_block(size_t block) const;

  Bytes bytes_;
  u32 version_ = 0;
  std::span<const u8> payload_;
  const u8* block_sums_ = nullptr;
  mutable std::vector<std::atomic<bool>> verified_;
  mutable std::atomic<bool> all_verified_ = false;
  mutable std::atomic<size_t> requests_ = 0;
};

}  // namespace cnlm
