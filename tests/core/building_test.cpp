// Tests the order of contexts that building sorts rows by, on lines that repeat for thousands of tokens.
#include <cstring>

#include "building/context_order.hpp"
#include "fixtures.hpp"

namespace cnlm::test {
namespace {

TEST_CASE("long ties are ordered as by comparing everything") {
  Random random(33);
  for (const u64 period : {1, 2, 7, 300, 5000}) {
    std::vector<Word> line(period);
    for (Word& word : line) word = 3 + random.below(period == 7 ? 9000 : 2);
    while (line.size() < 12'000) line.push_back(line[line.size() - period]);
    ScratchStore scratch;
    TextWriter writer(scratch, 10'000);
    for (const size_t skipped : {0, 0, 1, 6000, 11'900}) {
      writer.add(std::span(line).subspan(skipped));
      writer.add(std::array{kEnd});
    }
    writer.finish();
    const ContextOrder order(scratch, scratch.whole(kTextInScratch));
    const PackedText& text = order.text();
    const u64 line_bytes =
        static_cast<const u8*>(std::memchr(text.data() + 9, PackedText::kEndByte, text.last())) - text.data() - 8;
    for (int i = 0; i < 300; ++i) {
      const u64 a = 9 + random.below(line_bytes);
      const u64 b = i % 2 == 0 ? a + line_bytes : std::min(a + period * (1 + random.below(9000)), text.last());
      INFO("period ", period, ", positions ", a, " and ", b);
      REQUIRE(order.less(a, b) == (text.compare(a, b, kUnlimited) < 0));
      REQUIRE(order.less(b, a) != order.less(a, b));
    }
    REQUIRE(scratch.has(kSampleRanksInScratch));
  }
}

}  // namespace
}  // namespace cnlm::test
