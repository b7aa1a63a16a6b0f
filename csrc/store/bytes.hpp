// Bytes that are read in place: a mapped file, or memory.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "util/buffer.hpp"

namespace cnlm {

enum class Paging : u8 { kOnDemand, kAtOnce };

using ByteSink = std::function<void(std::span<const u8>)>;

struct Bytes {
  std::span<const u8> view;
  std::shared_ptr<const void> owner;  // Keeps `view` alive.
  bool is_expendable = false;         // Whether its pages can be freed once read, as a mapped file's can.

  // Throws std::system_error if the file cannot be mapped.
  static Bytes map(int descriptor, Paging paging = Paging::kOnDemand);
  static Bytes copy(std::span<const u8> bytes);
  template <class T>
  static Bytes own(Buffer<T> items) {
    const auto owner = std::make_shared<const Buffer<T>>(std::move(items));
    return {{reinterpret_cast<const u8*>(owner->data()), owner->size() * sizeof(T)}, owner};
  }

  template <class T>
  std::span<const T> as() const {
    return {reinterpret_cast<const T*>(view.data()), view.size() / sizeof(T)};
  }

  // For memory that nothing else will read.
  Bytes expendable() && { return {view, std::move(owner), true}; }
  // Gives out all the bytes, a stretch at a time, and frees what it can behind them.
  void stream_to(const ByteSink& sink) const;
  // Asks that what is yet to be read from disk come in huge pages, which makes reading at random quicker.
  void prefer_huge_pages() const;
};

}  // namespace cnlm
