// Reads RankedBits in a kernel.

struct RankedBit {
  Wide ones_before;
  Wide bit;
};

// Positions must be below 2^31.
[[gnu::always_inline]] inline RankedBit ranked_bit(const RankedBits& bits, Wide position) {
  const Wide index = multiply(position, all(ceil_div(u64{1} << 37, RankedBits::kWordBits))) >> 37;
  const Wide place = position - multiply(index, all(RankedBits::kWordBits));
  const Wide word = gather<8>(checked(bits.words, index, all(1)), index);
  const Wide before = element(bits.groups, index / RankedBits::kGroupWords) + (word >> RankedBits::kWordBits);
  return {before + count_ones(word & mask_of(place)), (word >> place) & 1};
}
