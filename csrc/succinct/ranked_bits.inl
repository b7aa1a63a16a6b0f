// Reads RankedBits in a kernel.

struct RankedBit {
  Wide ones_before;
  Wide bit;
};

// Positions must be below 2^36.
[[gnu::always_inline]] inline RankedBit ranked_bit(const RankedBits& bits, Wide position) {
  // With only 32 bits to multiply, the quotient can fall short by one.
  const Wide estimate = multiply(position >> 5, all((u64{1} << 37) / RankedBits::kWordBits)) >> 32;
  const Wide rest = position - multiply(estimate, all(RankedBits::kWordBits));
  const auto is_right = less(rest, all(RankedBits::kWordBits));
  const Wide index = choose(is_right, estimate, estimate + 1);
  const Wide place = choose(is_right, rest, rest - RankedBits::kWordBits);
  const Wide word = gather<8>(checked(bits.words, index, all(1)), index);
  const Wide before = element(bits.groups, index / RankedBits::kGroupWords) + (word >> RankedBits::kWordBits);
  return {before + count_ones(word & mask_of(place)), (word >> place) & 1};
}
