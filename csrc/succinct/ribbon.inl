// Defines where a key's string lies in a Ribbon, and reads it, for a different key in each lane.
//
// A kernel's .inl file includes this one, inside a processor's namespace. The file that compiles that kernel must first
// include simd/reading.hpp and succinct/ribbon.hpp. The rule is part of the file format.

// Where a key's string is read from.
struct RibbonPlace {
  Wide start;  // A bit offset.
  Wide hash;   // The source of the taps.

  // Returns one of five taps, from 0 to 31. Taps 0 and 1 count from `start`, and the others from 32 bits further on.
  // The sixth tap is always `start` itself.
  [[gnu::always_inline]] Wide tap(u64 i) const { return (hash >> (5 * i)) & 31; }
};

// Returns a key's place, given the first bit and the length of its bucket's stretch. The keys of a bucket are shuffled
// rather than hashed onto the stretch, which spreads them more evenly.
[[gnu::always_inline]] inline RibbonPlace ribbon_place(Wide key, Wide first, Wide length, u64 bucket_bits) {
  constexpr u64 kSeeding = 0x9E3779B1;  // These are odd numbers with well-mixed bits.
  constexpr u64 kHashing = 0x85EBCA6B;
  const Wide seed = multiply(length, all(kSeeding)) >> 16;
  const Wide shuffled = (multiply(key, seed | 1) + length) & ((u64{1} << bucket_bits) - 1);
  const Wide product = multiply(key ^ seed, all(kHashing));
  return {first + (multiply(shuffled, length) >> bucket_bits), (product >> 32) ^ (product >> 7)};
}

// Returns a key's place in a ribbon, and checks that its string can be read there.
[[gnu::always_inline]] inline RibbonPlace ribbon_place(const Ribbon& ribbon, Wide key) {
  const Wide bucket = key >> ribbon.bucket_bits;
  const Wide index = bucket + bucket / Ribbon::kBucketsASegment;
  const Wide first = element(ribbon.starts, index);
  const RibbonPlace place = ribbon_place(key, first, element(ribbon.starts, index + 1) - first, ribbon.bucket_bits);
  checked(ribbon.bytes, place.start >> 3, all(Ribbon::kReach));
  return place;
}

// Returns the string at a checked place, in the low bits. The bits above it are arbitrary.
[[gnu::always_inline]] inline Wide ribbon_string(const Ribbon& ribbon, const RibbonPlace& place) {
  const Wide near = bits_at(ribbon.bytes.unchecked_data(), place.start);
  const Wide far = bits_at(ribbon.bytes.unchecked_data() + sizeof(u32), place.start);
  return near ^ (near >> place.tap(0)) ^ (near >> place.tap(1)) ^ (far >> place.tap(2)) ^ (far >> place.tap(3)) ^
         (far >> place.tap(4));
}
