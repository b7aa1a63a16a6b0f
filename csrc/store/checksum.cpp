#include "store/checksum.hpp"

#include <array>

#include "util/cpu.hpp"

#ifdef CNLM_AVX2
#include <immintrin.h>
#endif

namespace cnlm {
namespace {

// Entry [k][b] is the remainder of byte b followed by k zero bytes.
constexpr auto kRemainders = [] {
  constexpr u32 kPolynomial = 0x82F63B78;
  std::array<std::array<u32, 256>, 8> table{};
  for (u32 byte = 0; byte < 256; ++byte) {
    u32 crc = byte;
    for (auto& row : table) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * kPolynomial);
      row[byte] = crc;
    }
  }
  return table;
}();

u32 add_word(Portable /*cpu*/, u32 crc, u64 word) {
  word ^= crc;
  u32 next = 0;
  for (size_t i = 0; i < 8; ++i) next ^= kRemainders[7 - i][(word >> (8 * i)) & 0xFF];
  return next;
}

#ifdef CNLM_AVX2
[[CNLM_AVX2]] u32 add_word(Avx2 /*cpu*/, u32 crc, u64 word) { return static_cast<u32>(_mm_crc32_u64(crc, word)); }
#endif

}  // namespace

u32 checksum(std::span<const u8> bytes) {
  return on_best_cpu([bytes](auto cpu) {
    u32 crc = ~u32{0};
    size_t i = 0;
    for (; i + 8 <= bytes.size(); i += 8) crc = add_word(cpu, crc, load<u64>(&bytes[i]));
    for (; i < bytes.size(); ++i) crc = (crc >> 8) ^ kRemainders[0][(crc ^ bytes[i]) & 0xFF];
    return ~crc;
  });
}

}  // namespace cnlm
