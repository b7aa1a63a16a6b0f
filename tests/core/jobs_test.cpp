// Training in jobs: the same bytes however it is cut, and counts past 32 bits.
#include <cmath>
#include <cstdlib>

#include "building/context_order.hpp"
#include "check.hpp"
#include "index/unpacked.hpp"
#include "methods/kneser_ney.hpp"
#include "methods/smoothing.hpp"

namespace cnlm::test {
namespace {

bool same_bytes(const Image& a, const Image& b) { return std::ranges::equal(a.bytes(), b.bytes()); }

// With everything in files, no memory to spare, and each job run alone, the last first, and some twice.
TrainedModel train_in_files(const std::string& text, const Recipe& recipe, u64 least_rows) {
  const char* const temporary = std::getenv("TMPDIR");
  const auto scratch =
      std::make_shared<ScratchStore>(std::string(temporary == nullptr ? "/tmp" : temporary) + "/cnlm-test-", 0);
  Corpus corpus(scratch);
  Corpus dev;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end) {
    end = std::min(text.find('\n', begin + text.size() / 3), text.size() - 1) + 1;
    const size_t number = corpus.reserve_part();
    Corpus part(std::make_shared<ScratchStore>(scratch->folder()), number);
    part.add_lines(std::string_view(text).substr(begin, end - begin), false, {});
    part.leave_part();
    corpus.add_part(number);
  }
  const auto run_on_cluster = [&](std::string_view stage, std::string_view settings, size_t jobs) {
    ScratchStore guest(scratch->folder());
    while (jobs-- > 0) run_jobs(guest, stage, settings, std::array{jobs});
    run_jobs(guest, stage, settings, std::array{size_t{0}});
  };
  return TrainedModel(train(corpus, dev, recipe, {*scratch, {}, 0, run_on_cluster, least_rows}).image);
}

TEST(word_codes_read_back_and_keep_their_order) {
  u64 last_key = 0;
  for (Word word = 0; word < kMaxWords; word += 1 + (word < 7000 ? 0 : word / 997)) {
    const WordCode code = WordCode::of(word);
    const WordCode read = WordCode::at(reinterpret_cast<const u8*>(&code.bytes));
    const u64 key = code.bytes << (64 - 8 * code.size);
    CHECK(read.word() == word && read.size == code.size && WordCode::size_by_last(key >> 56) == code.size);
    CHECK(key > std::exchange(last_key, key) && WordCode::ends_in(key) == 1);
  }
}

TEST(the_compact_file_does_not_depend_on_the_jobs) {
  Random random(31);
  for (int round = 0; round < 24; ++round) {
    const u64 words = round % 4 == 0 ? 300 : 1 + random.below(6);
    const std::string text =
        random_text(random, 1 + random.below(2500), words, round % 3 == 0 ? 500 : 1 + random.below(9));
    const Recipe recipe{"kn", round % 2 == 0 ? kMaxOrder : 1 + static_cast<u32>(random.below(4)), {}, ""};
    const TrainedModel whole = train_on(text, recipe);
    CHECK(same_bytes(whole.image(), train_on(text, recipe, 3, 40 + random.below(200)).image()));
    if (round % 4 == 0) CHECK(same_bytes(whole.image(), train_in_files(text, recipe, 200).image()));
  }
}

TEST(the_fast_file_does_not_depend_on_memory_or_workers) {
  Random random(32);
  const std::string text = random_text(random, 60'000, 90, 12);
  const Recipe recipe{"kn", kMaxOrder, {}, "", Layout::kFast};
  const TrainedModel whole = train_on(text, recipe, 1, 12'000);
  CHECK(same_bytes(whole.image(), train_on(text, recipe, 3, 12'000).image()));
  CHECK(same_bytes(whole.image(), train_in_files(text, recipe, 12'000).image()));
}

TEST(long_ties_are_ordered_as_by_comparing_everything) {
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
      CHECK(order.less(a, b) == (text.compare(a, b, kUnlimited) < 0) && order.less(b, a) != order.less(a, b));
    }
    CHECK(scratch.has(kSampleRanksInScratch));
  }
}

TEST(a_key_set_takes_keys_up_to_its_limit) {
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
    CHECK(queries.rank(0) == rank && queries.rank(1) == rank + 1 && queries.rank(2) == size);
  }
}

TEST(the_rule_is_exact_for_counts_past_32_bits) {
  const std::array<u64, 3> counts{(u64{1} << 35) + 12345, (u64{1} << 31) + 7, 1};
  const std::array<u64, 3> extensions{(u64{1} << 33) + 1, 2, 1};
  std::vector<Level> levels;
  for (size_t i = 0; i < counts.size(); ++i) {
    levels.push_back(
        {0, false, 0, 0, 0, counts[0] + counts[1] + 1, {extensions[0] + 3, 1, 1, 1}, counts[i], extensions[i]});
  }
  LevelLanes lanes = to_lanes(levels);
  const LargeCounts exact = LargeCounts::of(levels, lanes);
  const InterpolationLanes steps =
      Smoothing{{Lanes{} + 0.5F, Lanes{} + 1, Lanes{} + 1.5F}, Lanes{} + 0.25F, Lanes{} + 2}.at(lanes, exact);
  CHECK(std::abs(steps.own[0] + steps.own[1] + steps.own[2] + steps.backoff[0] - 1) < 1e-14);
  CHECK(lanes.total[0] == kMaxSmallRows && lanes.count[1] == kMaxSmallRows && lanes.extensions[1] == 2);
}

}  // namespace
}  // namespace cnlm::test
