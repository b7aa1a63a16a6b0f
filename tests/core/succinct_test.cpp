#include <algorithm>

#include "check.hpp"
#include "store/checksum.hpp"
#include "succinct/key_set.hpp"
#include "succinct/ranked_bits.hpp"

namespace cnlm::test {
namespace {

template <class Cpu>
void check_ranks(Cpu cpu, const KeySet& set, const std::vector<u64>& keys, Random& random) {
  for (const u64 key : keys) {
    for (const u64 target : {key, key + 1, key + 2, random.below(key + 1), key + random.below(u64{1} << 40)}) {
      std::array<KeySet::Probe, 1> probe{};
      probe[0].target = target;
      KeySet::Rank rank{};
      set.find_pages(std::span(probe), 0, keys.size());
      set.resolve(cpu, probe, &rank);
      CHECK(rank.below == static_cast<u64>(std::ranges::lower_bound(keys, target) - keys.begin()));
      CHECK(rank.adjacent == std::ranges::binary_search(keys, target - 1));
    }
  }
}

TEST(key_set_ranks_equal_binary_search) {
  Random random(1);
  for (const size_t size : {1, 2, 31, 255, 256, 257, 512, 3000, 66000}) {
    for (const u64 gap_bits : {1, 2, 3, 6, 12, 21, 23, 27, 41}) {
      if (size > 3000 && gap_bits != 12) continue;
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
      CHECK(decoded == keys);
      check_ranks(Portable{}, set, keys, random);
      on_best_cpu([&](auto cpu) { check_ranks(cpu, set, keys, random); });
    }
  }
}

TEST(packed_ints_and_ranked_bits_read_back) {
  Random random(2);
  for (u64 width = 1; width <= kMaxFieldBits; ++width) {
    std::vector<u64> values(1000);
    RankedBits::Builder builder;
    for (u64& value : values) builder.push_back((value = random.below(u64{1} << width)) % width == 0);
    Sections sections;
    Writer& out = sections.add("both");
    PackedInts::write(out, values);
    builder.write(out);
    const auto image = sections.seal();
    Reader in(*image, "both");
    const PackedInts packed(in);
    const RankedBits bits(in);
    for (u32 i = 0, ones = 0; i < values.size(); ones += values[i++] % width == 0 ? 1 : 0) {
      CHECK(packed[i] == values[i]);
      CHECK(bits[i].ones_before == ones && bits[i].set == (values[i] % width == 0));
    }
  }
}

TEST(checksum_is_crc32c) {
  const std::array<u8, 9> digits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  CHECK(checksum(digits) == 0xE3069283);  // The standard check value.
}

}  // namespace
}  // namespace cnlm::test
