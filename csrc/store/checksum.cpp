#include "store/checksum.hpp"

#include <array>
#include <utility>

#include "util/cpu.hpp"

namespace cnlm {
namespace {

// Entry [k][b] is the remainder of byte b followed by k zero bytes.
constexpr auto kRemainders = [] {
  constexpr u32 kPolynomial = 0x82F63B78;
  std::array<std::array<u32, 256>, 8> remainders{};
  for (u32 byte = 0; byte < 256; ++byte) {
    u32 crc = byte;
    for (auto& with_zeros : remainders) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * kPolynomial);
      with_zeros[byte] = crc;
    }
  }
  return remainders;
}();

// Returns the CRC after `words` more groups of eight bytes.
u32 add_words(u32 crc, const u8* bytes, size_t words) {
  for (; words > 0; --words, bytes += 8) {
    const u64 word = load<u64>(bytes) ^ std::exchange(crc, 0);
    for (size_t i = 0; i < 8; ++i) crc ^= kRemainders[7 - i][(word >> (8 * i)) & 0xFF];
  }
  return crc;
}

#ifdef CNLM_AVX2
[[gnu::target(CNLM_AVX2 ",crc32")]] u32 add_words_in_hardware(u64 crc, const u8* bytes, size_t words) {
  for (; words > 0; --words, bytes += 8) crc = __builtin_ia32_crc32di(crc, load<u64>(bytes));
  return static_cast<u32>(crc);
}
#else
constexpr auto add_words_in_hardware = add_words;
#endif

}  // namespace

u32 checksum(std::span<const u8> bytes) {
  const size_t words = bytes.size() / 8;
  u32 crc = ~u32{0};
  crc = best_cpu() == Cpu::kPortable ? add_words(crc, bytes.data(), words)
                                     : add_words_in_hardware(crc, bytes.data(), words);
  for (const u8 byte : bytes.subspan(8 * words)) crc = (crc >> 8) ^ kRemainders[0][(crc ^ byte) & 0xFF];
  return ~crc;
}

}  // namespace cnlm
