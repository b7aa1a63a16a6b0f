#include "simd/lane_tricks.hpp"

#ifdef __x86_64__
// Works in doubles, and rounds again to floats. Rounding twice gives the same result as rounding once, unless the
// double lies exactly halfway between two floats. Such ties go to std::fma.
[[gnu::noinline]] void cnlm::portable::add_product(const Lanes& a, const Lanes& b, Lanes& c) {
  using Doubles = double __attribute__((vector_size(8 * kLanes)));
  using Bits = u64 __attribute__((vector_size(8 * kLanes)));
  const Doubles sum =
      __builtin_convertvector(a, Doubles) * __builtin_convertvector(b, Doubles) + __builtin_convertvector(c, Doubles);
  constexpr int kDroppedBits = 0x1FFFFFFF;  // The 29 low bits of a double's fraction, which a float lacks.
  constexpr int kHalfway = 0x10000000;
  const IntLanes off_tie = (__builtin_convertvector(reinterpret_cast<Bits>(sum), IntLanes) & kDroppedBits) ^ kHalfway;
  const IntLanes is_tie = (off_tie - 1) >> 31;
  const auto ties = load<std::array<u64, kLanes / 2>>(&is_tie);
  if ((ties[0] | ties[1] | ties[2] | ties[3]) == 0) [[likely]] {
    c = __builtin_convertvector(sum, Lanes);
    return;
  }
  for (size_t lane = 0; lane < kLanes; ++lane) c[lane] = std::fma(a[lane], b[lane], c[lane]);
}
#endif
