// Tests the key set, the ribbon and packed integers against plain arrays and binary search.
#include <algorithm>
#include <numeric>

#include "fixtures.hpp"
#include "simd/reading.hpp"
#include "succinct/key_set.hpp"
#include "succinct/ribbon.hpp"

namespace cnlm::portable::for_testing {
#include "succinct/ribbon.inl"
}  // namespace cnlm::portable::for_testing

namespace cnlm::test {
namespace {

// Requires that `set`, which holds `keys`, ranks and finds targets at, near and far from each key as binary search
// does.
void check_ranks(const KeySet& set, const std::vector<u64>& keys, Random& random) {
  RankQueries queries;
  queries.with_room(5);
  for (const u64 key : keys) {
    const std::array targets{key, key + 1, key + 2, random.below(key + 1), key + random.below(u64{1} << 40)};
    for (size_t i = 0; i < targets.size(); ++i) queries.set(i, targets[i], 0, keys.size());
    set.answer(queries, targets.size());
    for (size_t i = 0; i < targets.size(); ++i) {
      CAPTURE(targets[i]);
      REQUIRE(queries.rank(i) == static_cast<u64>(std::ranges::lower_bound(keys, targets[i]) - keys.begin()));
      REQUIRE(KeySet::place(queries, i) ==
              (std::ranges::binary_search(keys, targets[i] - 1) ? queries.rank(i) - 1 : KeySet::kAbsent));
    }
  }
}

TEST_CASE("key set ranks equal binary search") {
  Random random(1);
  for (const size_t size : {1, 2, 31, 255, 256, 257, 512, 3000, 66000}) {
    for (const u64 gap_bits : {1, 2, 3, 6, 12, 21, 23, 27, 41}) {
      if (size > 3000 && gap_bits != 12) continue;
      INFO(size, " keys, gaps of under ", gap_bits, " bits");
      std::vector<u64> keys{random.below(3)};
      while (keys.size() < size) keys.push_back(keys.back() + 1 + random.below(u64{1} << random.below(gap_bits)));
      Sections sections;
      const auto fill = [&](size_t first, std::span<u64> out) { std::copy_n(&keys[first], out.size(), out.begin()); };
      KeySet::write(sections.add("set"), size, fill, {2, {}});
      const auto image = sections.seal();
      Reader in(*image, "set");
      const KeySet set(in);

      std::vector<u64> decoded;
      set.for_each([&](size_t, u64 key) { decoded.push_back(key); });
      REQUIRE(first_difference(decoded, keys) == "");
      check_ranks(set, keys, random);

      std::iota(decoded.begin(), decoded.end(), 0);
      for (size_t i = 0; i < size; i += KeySet::kMostSelected)
        set.select(std::span(decoded).subspan(i, std::min(size - i, KeySet::kMostSelected)));
      REQUIRE(first_difference(decoded, keys) == "");
    }
  }
}

TEST_CASE("a key set takes keys up to its limit") {
  constexpr u64 kLimit = kMaxWords * kMaxRows;
  Random random(34);
  std::vector<u64> keys{kLimit - 700 * kMaxRows};
  while (keys.size() < 600) keys.push_back(keys.back() + 1 + random.below(kMaxRows));
  const size_t size = keys.size();
  while (keys.size() <= 768) keys.push_back(KeySet::padding(keys.size(), size, kLimit));
  BitWriter bits;
  std::vector<u64> offsets;
  for (const size_t first : {0, 256, 512}) {
    offsets.push_back(bits.byte_size());
    KeySet::write_page(bits, &keys[first]);
  }
  Writer out;
  KeySet::write(out, size, std::array{keys[0], keys[256], keys[512], keys[768]}, offsets, {Bytes::copy(bits.bytes())});
  const auto image = out.sealed();
  Reader in(*image);
  const KeySet set(in);
  RankQueries queries;
  queries.with_room(3);
  for (size_t rank = 0; rank < size; ++rank) {
    for (size_t i = 0; const u64 target : {keys[rank], keys[rank] + 1, kLimit}) queries.set(i++, target, 0, size);
    set.answer(queries, 3);
    REQUIRE(queries.rank(0) == rank);
    REQUIRE(queries.rank(1) == rank + 1);
    REQUIRE(queries.rank(2) == size);
  }
}

// Returns a key's string in a ribbon, with arbitrary bits above it.
u64 string_of(const Ribbon& ribbon, u64 key) {
  return portable::for_testing::ribbon_string(ribbon, portable::for_testing::ribbon_place(ribbon, key));
}

TEST_CASE("a ribbon gives back every string, however the keys crowd") {
  Random random(35);
  // Each case has the number of keys, the mean gap between those that are used, and the longest string.
  for (const auto [keys, gap, longest] :
       {std::array<u64, 3>{1, 1, 1}, {300'000, 2, 3}, {900'000, 400, 26}, {5000, 1, 26}}) {
    CAPTURE(keys);
    std::vector<Ribbon::Entry> entries;
    u64 total_length = 0;
    for (u64 key = 0; key < keys; key += 1 + random.below(2 * gap - 1)) {
      const auto length = static_cast<u32>(1 + random.below(longest));
      entries.push_back({key, static_cast<u32>(low_bits(random.bits(), length)), length});
      total_length += length;
    }
    // Where every key is used, the builder is told that the strings take nothing, which crowds its buckets most.
    const auto built = [&](unsigned threads) {
      const Runner runner{threads, {}};
      Ribbon::Builder builder(keys, gap == 1 ? 0 : total_length, runner);
      for (const Ribbon::Entry& entry : entries) builder.add(entry);
      Writer out;
      std::move(builder).write(out);
      return out.sealed();
    };
    const auto image = built(1);
    REQUIRE(image->fingerprint() == built(3)->fingerprint());
    Reader in(*image);
    const Ribbon ribbon(in);
    for (const auto& [key, bits, length] : entries) REQUIRE(low_bits(string_of(ribbon, key), length) == bits);
    if (gap == 2) REQUIRE(8 * image->bytes().size() < total_length * 5 / 4);
  }
}

TEST_CASE("packed ints read back") {
  Random random(2);
  for (u64 width = 1; width <= kMaxFieldBits; ++width) {
    CAPTURE(width);
    std::vector<u64> values(100);
    for (u64& value : values) value = random.below(u64{1} << width);
    Sections sections;
    PackedInts::write(sections.add("ints"), values);
    const auto image = sections.seal();
    Reader in(*image, "ints");
    const PackedInts packed(in);
    for (size_t i = 1; i < values.size(); ++i) {
      REQUIRE(packed[i] == values[i]);
      REQUIRE(packed.pair(i - 1).first == values[i - 1]);
      REQUIRE(packed.pair(i - 1).second == values[i]);
    }
  }
}

TEST_CASE("packed ints are searched within ranges") {
  Random random(11);
  std::vector<u64> values{5};
  while (values.size() < 3000) values.push_back(values.back() + 1 + random.below(9));
  Writer out;
  PackedInts::write(out, values);
  const auto image = out.sealed();
  Reader in(*image);
  const PackedInts packed(in);
  RankQueries queries;
  queries.with_room(1);
  for (int i = 0; i < 3000; ++i) {
    const u64 low = random.below(2000);
    const u64 high = low + random.below(1 + random.below(1000));
    const u64 target = values[low] - 5 + random.below(values[high] - values[low] + 10);
    queries.set(0, target, low, high);
    packed.search(queries, 1);
    const u64* after = std::upper_bound(&values[low], &values[high], target);
    INFO("target ", target, " in [", low, ", ", high, ")");
    if (after == &values[low]) {
      REQUIRE(queries.remainder(0) >= u64{1} << 63);  // The whole range is above the target.
    } else {
      REQUIRE(queries.rank(0) == static_cast<u64>(after - 1 - values.data()));
      REQUIRE(queries.remainder(0) == target - after[-1]);
    }
  }
}

}  // namespace
}  // namespace cnlm::test
