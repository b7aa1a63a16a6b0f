// The choices that decide the form of a KenLM binary, and the output that its writers share.
#pragma once

#include <optional>
#include <span>

#include "store/bytes.hpp"

namespace cnlm::kenlm {

// The structure of a binary, with build_binary's flag for each setting.
struct BinarySettings {
  bool is_trie = false;
  float slots_an_entry = 1.5;     // -p: the size of a probing hash table over the number of its entries.
  unsigned probability_bits = 0;  // -q: the bits of a trie's quantised probability, or 0 for a float.
  unsigned backoff_bits = 0;      // -b: the bits of a quantised backoff weight.
  // -a: the most high bits of a trie's pointers to move to an array, if it is to have such arrays.
  std::optional<u8> high_pointer_bits{};
  bool has_words = true;  // The opposite of -v.
  // Whether to leave out the arrays of `high_pointer_bits` where the file is smaller without, as a tiny one is.
  bool prefers_smaller = false;
};

// Passes the bytes of a file to a sink in order, and counts them.
class Output {
 public:
  explicit Output(const ByteSink& sink) : sink_(sink) {}

  u64 offset() const { return offset_; }
  // Writes the bytes of a contiguous range of plain values.
  template <class Range>
  void array(const Range& items) {
    const std::span bytes(reinterpret_cast<const u8*>(std::data(items)), std::size(items) * sizeof(*std::data(items)));
    Bytes{bytes, nullptr}.stream_to(sink_);
    offset_ += bytes.size();
  }
  template <class T>
  void value(const T& item) {
    array(std::span(&item, 1));
  }

 private:
  const ByteSink& sink_;
  u64 offset_ = 0;
};

}  // namespace cnlm::kenlm
