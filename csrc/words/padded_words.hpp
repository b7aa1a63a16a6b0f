// Splits text at ASCII white space and hashes its words, with no branch on a word's length.
#pragma once

#include <string_view>

#include "util/reusable_array.hpp"

namespace cnlm {

// A word's spelling, in a buffer where the 16 bytes past its end can also be read.
struct PaddedWord {
  const char* bytes;
  size_t size;

  // Returns the eight bytes from `offset`, which is 0 or 8, with zeros in place of any that are past the word's end.
  // The word must have at most 16 bytes.
  u64 masked(size_t offset) const {
    static constexpr u64 kOnesThenZeros[] = {~u64{0}, ~u64{0}, 0, 0};
    return load<u64>(bytes + offset) & load<u64>(reinterpret_cast<const char*>(kOnesThenZeros) + 16 - size + offset);
  }
};

// Appends `hash(word)` for each PaddedWord of `text` to `hashes`, which already holds `count` values. Returns the new
// count, and leaves room for two more values. `copy` is working space for a padded copy of the text. `SpaceBits` is one
// processor's `space_bits`, from simd/search.hpp.
template <u64 (*SpaceBits)(const char*), class Hash>
[[gnu::always_inline]] inline size_t hash_padded_words(std::string_view text, ReusableArray<char>& copy,
                                                       ReusableArray<u64>& hashes, size_t count, Hash hash) {
  constexpr size_t kBlockBytes = 64;  // The bytes that one call to SpaceBits covers.
  char* const bytes = copy.with_room(text.size() + kBlockBytes);
  if (!text.empty()) std::memcpy(bytes, text.data(), text.size());
  std::memset(bytes + text.size(), 0, kBlockBytes);
  bytes[text.size()] = ' ';

  const char* start = bytes;
  for (const char* block = bytes; block <= bytes + text.size(); block += kBlockBytes) {
    u64* const next = hashes.with_room(count + kBlockBytes);
    for (u64 spaces = SpaceBits(block); spaces != 0; spaces &= spaces - 1) {
      const char* const end = block + std::countr_zero(spaces);
      if (end != start) [[likely]] {
        next[count++] = hash(PaddedWord{start, static_cast<size_t>(end - start)});
      }
      start = end + 1;
    }
  }
  return count;
}

}  // namespace cnlm
