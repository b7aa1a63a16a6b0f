// Bytes that are read in place: a mapped file, or memory.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "util/buffer.hpp"

namespace cnlm {

// Whether a mapped file is read from disk as its pages are touched, or all at once when it is mapped.
enum class Paging : u8 { kOnDemand, kAtOnce };

// Takes the next bytes of some output. They are valid only during the call.
using ByteSink = std::function<void(std::span<const u8>)>;

// A view of bytes, with a share in whatever owns them. Copies are cheap, and view the same bytes.
struct Bytes {
  std::span<const u8> view;
  std::shared_ptr<const void> owner;  // Keeps `view` alive.
  bool is_expendable = false;         // Whether its pages can be freed once read, as a mapped file's can.

  // Maps the whole of an open file, which may then be closed. Throws std::system_error if it cannot be mapped.
  static Bytes map(int descriptor, Paging paging = Paging::kOnDemand);
  static Bytes copy(std::span<const u8> bytes);
  // Takes over a buffer, without copying it.
  template <class T>
  static Bytes own(Buffer<T> items) {
    const auto owner = std::make_shared<const Buffer<T>>(std::move(items));
    return {{reinterpret_cast<const u8*>(owner->data()), owner->size() * sizeof(T)}, owner};
  }

  template <class T>
  std::span<const T> as() const {
    return {reinterpret_cast<const T*>(view.data()), view.size() / sizeof(T)};
  }

  // Returns the same bytes, marked so that `stream_to` frees them. Nothing else may read them after that.
  Bytes expendable() && { return {view, std::move(owner), true}; }
  // Passes all the bytes to `sink` in order, a stretch at a time. If they are expendable, it frees each stretch after.
  void stream_to(const ByteSink& sink) const;
  // Asks that what is yet to be read from disk come in huge pages, which makes reading at random quicker.
  void prefer_huge_pages() const { os::prefer_huge_pages(view); }
};

}  // namespace cnlm
