// Bytes that are read in place: a mapped file, or memory.
#pragma once

#include <memory>
#include <span>

#include "util/buffer.hpp"

namespace cnlm {

enum class Paging : u8 { kOnDemand, kAtOnce };

struct Bytes {
  std::span<const u8> view;
  std::shared_ptr<const void> owner;  // Keeps `view` alive.

  // Throws std::system_error if the file cannot be mapped.
  static Bytes map(int descriptor, Paging paging = Paging::kOnDemand);
  static Bytes copy(std::span<const u8> bytes);
  static Bytes own(Buffer<u8> bytes);

  // Asks that what is yet to be read from disk come in huge pages, which makes reading at random quicker.
  void prefer_huge_pages() const;
};

}  // namespace cnlm
