#include <algorithm>

#include "check.hpp"
#include "store/checksum.hpp"
#include "succinct/key_set.hpp"

namespace cnlm::test {
namespace {

void check_ranks(const KeySet& set, const std::vector<u64>& keys, Random& random) {
  RankQueries queries;
  queries.with_room(5);
  for (const u64 key : keys) {
    const std::array targets{key, key + 1, key + 2, random.below(key + 1), key + random.below(u64{1} << 40)};
    for (size_t i = 0; i < targets.size(); ++i) queries.set(i, targets[i], 0, keys.size());
    set.answer(queries, targets.size());
    for (size_t i = 0; i < targets.size(); ++i) {
      CHECK(queries.rank(i) == static_cast<u64>(std::ranges::lower_bound(keys, targets[i]) - keys.begin()));
      CHECK(KeySet::place(queries, i) ==
            (std::ranges::binary_search(keys, targets[i] - 1) ? queries.rank(i) - 1 : KeySet::kAbsent));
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
      check_ranks(set, keys, random);
    }
  }
}

TEST(packed_ints_read_back) {
  Random random(2);
  for (u64 width = 1; width <= kMaxFieldBits; ++width) {
    std::vector<u64> values(100);
    for (u64& value : values) value = random.below(u64{1} << width);
    Sections sections;
    PackedInts::write(sections.add("ints"), values);
    const auto image = sections.seal();
    Reader in(*image, "ints");
    const PackedInts packed(in);
    for (size_t i = 1; i < values.size(); ++i)
      CHECK(packed[i] == values[i] && packed.pair(i - 1) == std::pair(values[i - 1], values[i]));
  }
}

TEST(packed_ints_are_searched_within_ranges) {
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
    CHECK(after == &values[low] ? queries.remainder(0) >> 63 == 1
                                : &values[queries.rank(0)] == after - 1 && queries.remainder(0) == target - after[-1]);
  }
}

TEST(checksum_is_crc32c) {
  const std::array<u8, 9> digits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  CHECK(checksum(digits) == 0xE3069283);  // The standard check value.
}

}  // namespace
}  // namespace cnlm::test
