// Lets a kernel read a RankedBits, at a different position in each lane.
//
// A kernel's .inl file includes this one, inside a processor's namespace; index/node_lookup.inl does. The file that
// compiles that kernel must first include simd/reading.hpp and succinct/ranked_bits.hpp.

// The number of ones before a position, and the bit (0 or 1) at that position, in each lane.
struct RankedBit {
  Wide ones_before;
  Wide bit;
};

// Returns the bit at each lane's `position`, and the number of ones before it. Positions must be below 2^36.
[[gnu::always_inline]] inline RankedBit ranked_bit(const RankedBits& bits, Wide position) {
  // Divide by kWordBits by multiplying with its reciprocal, scaled by 2^37. `multiply` takes only 32 bits, so the
  // position drops its low 5 bits, and the quotient can fall short by one.
  const Wide estimate = multiply(position >> 5, all((u64{1} << 37) / RankedBits::kWordBits)) >> 32;
  const Wide rest = position - multiply(estimate, all(RankedBits::kWordBits));
  const auto is_right = less(rest, all(RankedBits::kWordBits));
  const Wide index = choose(is_right, estimate, estimate + 1);
  const Wide place = choose(is_right, rest, rest - RankedBits::kWordBits);
  const Wide word = gather<8>(checked(bits.words, index, all(1)), index);
  const Wide before = element(bits.groups, index / RankedBits::kGroupWords) + (word >> RankedBits::kWordBits);
  return {before + count_ones(word & mask_of(place)), (word >> place) & 1};
}
