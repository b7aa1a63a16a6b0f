// Encodes word ids in one to five bytes, the fewest for the lowest ids, which are the commonest words. Only a code's
// last byte has its top bit set, so text can be read in either direction. Read from the last byte back, codes compare
// as their ids do.
#pragma once

#include "words/word.hpp"

namespace cnlm {

// The code of one word id. Each byte but the last holds 7 bits, lowest first, of the id's place among the ids whose
// codes have that size. The last byte tells the size, and holds the rest of the place.
struct WordCode {
  // The top bit of each of eight bytes. That bit is set in the last byte of a code.
  static constexpr u64 kLastBytes = 0x8080808080808080;
  static constexpr size_t kLongest = 5;  // The most bytes in a code.

  u64 bytes;      // The code, first byte lowest. After `at`, the bytes that follow the code are here too.
  unsigned size;  // The number of bytes in the code.

  // Returns the number of bytes in the code of `word`.
  static unsigned size_of(Word word) {
    return 1 + unsigned{word >= kFirstWords[1]} + unsigned{word >= kFirstWords[2]} + unsigned{word >= kFirstWords[3]} +
           unsigned{word >= kFirstWords[4]};
  }
  // Returns the code of `word`.
  [[gnu::always_inline]] static WordCode of(Word word) {
    const unsigned extra = size_of(word) - 1;
    const u64 place = word - kFirstWords[extra];
    const u64 low = place & ((u64{1} << 7 * extra) - 1);
    const u64 spread = (low & 0x7F) | (low << 1 & 0x7F00) | (low << 2 & 0x7F0000) | (low << 3 & 0x7F000000);
    return {spread | (kFirstLasts[extra] + (place >> 7 * extra)) << 8 * extra, extra + 1};
  }

  // Returns the code that begins at `first`, where eight bytes must be readable.
  static WordCode at(const u8* first) {
    const auto bytes = load<u64>(first);
    return {bytes, static_cast<unsigned>(std::countr_zero(bytes & kLastBytes)) / 8 + 1};
  }
  // Returns the number of bytes in a code, given its last byte.
  static unsigned size_by_last(u8 last) {
    return 1 + unsigned{last >= kFirstLasts[1]} + unsigned{last >= kFirstLasts[2]} + unsigned{last >= kFirstLasts[3]} +
           unsigned{last >= kFirstLasts[4]};
  }
  // Returns how many codes end within the eight `bytes`.
  static unsigned ends_in(u64 bytes) {
    return static_cast<unsigned>(((bytes & kLastBytes) >> 7) * (kLastBytes >> 7) >> 56);
  }

  // Returns the word id that this code stands for.
  Word word() const {
    const unsigned extra = size - 1;
    const u64 low = (bytes & 0x7F) | (bytes >> 1 & 0x3F80) | (bytes >> 2 & 0x1FC000) | (bytes >> 3 & 0xFE00000);
    const u64 high = (bytes >> 8 * extra & 0xFF) - kFirstLasts[extra];
    return static_cast<Word>(kFirstWords[extra] + (high << 7 * extra | (low & ((u64{1} << 7 * extra) - 1))));
  }

 private:
  // For each size of code from 1, the least last byte and the least id. A size has as many ids as it has last bytes,
  // times 128 for each other byte: 64, then 48 * 128, then 14 * 128^2, and so on.
  static constexpr std::array<u8, kLongest> kFirstLasts{0x80, 0xC0, 0xF0, 0xFE, 0xFF};
  static constexpr std::array<Word, kLongest> kFirstWords{0, 64, 6'208, 235'584, 2'332'736};
};

}  // namespace cnlm
