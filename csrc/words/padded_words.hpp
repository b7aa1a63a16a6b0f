// Splits text at ASCII white space with no branch on a word's length.
#pragma once

#include <string_view>

#include "util/reusable_array.hpp"

namespace cnlm {

// A word that can be read 16 bytes past its end.
struct PaddedWord {
  const char* bytes;
  size_t size;

  // Eight of its first 16 bytes, with zeros past its end. It must have no more than 16.
  u64 masked(size_t offset) const {
    static constexpr u64 kOnesThenZeros[] = {~u64{0}, ~u64{0}, 0, 0};
    return load<u64>(bytes + offset) & load<u64>(reinterpret_cast<const char*>(kOnesThenZeros) + 16 - size + offset);
  }
};

// Appends `hash(word)` for each word to `hashes[0, count)`, leaves room for two more, and returns the new count.
// `SpaceBits` is one of those of simd/search.hpp.
template <u64 (*SpaceBits)(const char*), class Hash>
[[gnu::always_inline]] inline size_t hash_padded_words(std::string_view text, ReusableArray<char>& copy,
                                                       ReusableArray<u64>& hashes, size_t count, Hash hash) {
  constexpr size_t kBlockBytes = 64;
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
