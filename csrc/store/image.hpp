// The bytes of a model file, mapped or in memory, and their checksums. See docs/file-format.md.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "util/buffer.hpp"

namespace cnlm {

inline constexpr u32 kFormatVersion = 1;
inline constexpr std::string_view kMagic{
    "\x89"
    "CNLM\r\n\x1a",
    8};

class Image {
 public:
  // Throws std::system_error if the file cannot be mapped.
  static std::shared_ptr<const Image> map(int descriptor);
  static std::shared_ptr<const Image> copy(std::span<const u8> bytes);
  // Wraps the concatenated parts in a header and checksums.
  static std::shared_ptr<const Image> seal(std::span<const std::span<const u8>> parts);

  // `owner` keeps `bytes` alive.
  Image(std::span<const u8> bytes, std::shared_ptr<const void> owner);

  std::span<const u8> bytes() const { return bytes_; }
  // Tells files with different content apart.
  u64 fingerprint() const;
  // Nothing in the payload may be read before `verify` has covered it.
  std::span<const u8> payload() const { return payload_; }

  // Asks that what is yet to be read from disk come in huge pages, which makes reading at random quicker.
  void prefer_huge_pages() const;

  // Checks the blocks under a part of the payload, and returns whether the whole file is now checked.
  bool verify(const void* begin, size_t size) const;
  void verify_all() const;

 private:
  void verify_block(size_t block) const;

  std::shared_ptr<const void> owner_;
  std::span<const u8> bytes_;
  std::span<const u8> payload_;
  const u8* block_sums_ = nullptr;
  mutable std::vector<std::atomic<bool>> verified_;
  mutable std::atomic<bool> all_verified_ = false;
  mutable std::atomic<size_t> requests_ = 0;
};

}  // namespace cnlm
