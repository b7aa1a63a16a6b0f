// Tests finding the copies of a passage in the training text, and the counts that are left without them.
#include "methods/copies/copies.hpp"

#include "fixtures.hpp"
#include "index/unpacked.hpp"
#include "methods/copies/shingles.hpp"
#include "methods/leave_out.hpp"
#include "methods/paths.hpp"

namespace cnlm::test {
namespace {

// Returns the whole training text of `index` as passages, in order.
std::vector<Passage> passages_of(const Index& index) {
  const Text text = Unpacked(index).text();
  std::vector<Passage> passages;
  for_each_stretch(text, [&](size_t begin, size_t end) { passages.push_back(passage_at(text, begin, end)); });
  return passages;
}

// Returns how often the `length` tokens of `own` that end at `last` occur elsewhere in `text`, and how many of those
// occurrences are copies. It extends a match from every position of the text.
std::pair<u64, u64> scan_for_span(const std::vector<Passage>& text, const Passage& own, size_t last, size_t length,
                                  const Copies& copies) {
  std::pair<u64, u64> found;
  const std::vector<Word>& tokens = own.tokens;
  for (const Passage& passage : text) {
    const std::vector<Word>& other = passage.tokens;
    for (size_t at = 0; at < other.size(); ++at) {
      size_t back = 0;
      while (back <= std::min(at, last) && other[at - back] == tokens[last - back]) ++back;
      if (back < length || (&passage == &own && at == last)) continue;
      size_t on = 0;
      while (at + on + 1 < other.size() && last + on + 1 < tokens.size() && other[at + on + 1] == tokens[last + on + 1])
        ++on;
      ++found.first;
      found.second += copies.is_distinctive(last + on, back + on) ? 1 : 0;
    }
  }
  return found;
}

TEST_CASE("copies are those of a scan") {
  Random random(23);
  u64 copied = 0;
  u64 by_chance = 0;
  for (const u32 order : {1U, 2U, kMaxOrder}) {
    const TrainedModel model = train_on(random_text(random, 500, 12, 25), {"kn", order, {}, ""});
    const std::vector<Passage> text = passages_of(model.index());
    Copies copies;
    for (const Passage& passage : text) {
      copies.find(model.index(), passage.tokens, Copies::Source::kTrainingText, {3 * random.uniform(), 0.8});
      for (size_t last = 0; last < passage.tokens.size(); ++last) {
        const size_t length = 1 + random.below(1 + random.below(std::min(last + 1, Copies::kLongestByChance)));
        const auto [occurrences, copies_among_them] = scan_for_span(text, passage, last, length, copies);
        INFO("order ", order, ", last ", last, ", length ", length);
        REQUIRE(copies.occurrences(last, length) == occurrences);
        REQUIRE(copies.copies(last, length) == copies_among_them);
        copied += copies.copies(last, length);
        by_chance += copies.by_chance(last, length);
      }
    }
  }
  REQUIRE(copied > 100);
  REQUIRE(by_chance > 100);
}

TEST_CASE("counts without copies are possible ones") {
  Random random(24);
  for (const u32 order : {1U, 3U, kMaxOrder}) {
    const std::string once = random_text(random, 400, 30, 10) + "\n";
    const TrainedModel model = train_on(once + once, {"kn", order, {}, ""});
    Copies copies;
    Walker walker;
    for (const Passage& passage : passages_of(model.index())) {
      copies.find(model.index(), passage.tokens, Copies::Source::kTrainingText, {2 * random.uniform(), 1});
      Paths paths(walker.walk(model.index(), passage.tokens, 2), passage.tokens.size());
      for (size_t i = 1; i < passage.tokens.size(); ++i) {
        for (const Level& level : leave_out_with_copies(paths[i], order, passage.tokens, i, copies)) {
          const auto [continuations, once_only, twice, more] = level.followers;
          REQUIRE(level.continuation_count <= level.count);
          REQUIRE((level.continuation_count > 0) == (level.count > 0));
          REQUIRE(level.count <= level.total);
          REQUIRE(level.continuation_count <= continuations);
          REQUIRE(continuations <= level.total);
          REQUIRE(level.followers.types() > 0);
          REQUIRE(once_only + 2 * twice + 3 * more <= continuations);
          if (more == 0) REQUIRE(once_only + 2 * twice == continuations);
        }
      }
    }
  }
}

TEST_CASE("originals are the first of their copies") {
  Random random(25);
  std::string lines;
  for (size_t i = 1; i <= 3000; ++i) lines += std::to_string(random.below(1000)) + (i % 30 == 0 ? "\n" : " ");
  const TrainedModel model = train_on(lines + "new " + lines + lines, {"kn", kMaxOrder, {}, ""});
  const Runner runner;
  const Repetition repetition = measure_repetition(model.index(), passages_of(model.index()), runner);
  REQUIRE(std::abs(repetition.repeated_share - 2.0 / 3) < 0.01);
  REQUIRE(!repetition.is_closed());
  const auto is_original =
      find_originals(Unpacked(model.index()).text(), {model.index(), Options{}, {}, {}, runner, repetition});
  REQUIRE(is_original.size() == 300);
  for (size_t line = 0; line < is_original.size(); ++line) {
    CAPTURE(line);
    REQUIRE(is_original[line] == (line < 100));
  }
}

}  // namespace
}  // namespace cnlm::test
