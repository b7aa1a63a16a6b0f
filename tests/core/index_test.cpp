// Tests the index: its counts against brute force, reading the training text back from it, and the codes of word ids.
#include <map>

#include "brute_force.hpp"
#include "fixtures.hpp"
#include "index/unpacked.hpp"
#include "index/word_code.hpp"

namespace cnlm::test {
namespace {

void check_counts(const Level& level, const Level& wanted) {
  REQUIRE(level.total == wanted.total);
  REQUIRE(level.count == wanted.count);
  REQUIRE(level.continuation_count == wanted.continuation_count);
  REQUIRE(level.followers.continuations == wanted.followers.continuations);
  REQUIRE(level.followers.once == wanted.followers.once);
  REQUIRE(level.followers.twice == wanted.followers.twice);
  REQUIRE(level.followers.more == wanted.followers.more);
}

// Requires that Walker's `walk`, `step` and `try_each` all give each of `tokens`, after each of its contexts, the
// counts that brute force finds in `training`.
void check_levels(const Index& index, const std::vector<Words>& training, const Words& tokens) {
  Walker together;
  std::map<std::pair<u32, u32>, Level> walked;
  for (const Level& level : together.walk(index, tokens)) walked[{level.query, level.depth}] = level;

  Suffixes state;
  for (u32 i = 0; i < tokens.size(); ++i) {
    Walker alone;
    const auto tried = together.try_each(index, state, std::array{kEnd, tokens[i]}).subspan(state.size() + 1);
    const auto stepped = alone.step(index, state, tokens[i], state);
    for (u32 depth = 0, parent_total = 0; depth <= i && depth < index.order(); ++depth) {
      INFO("token ", i, ", depth ", depth);
      const Level wanted = brute_force(training, std::span(tokens).subspan(i - depth, depth), tokens[i], index.order());
      REQUIRE((wanted.total > 0) == (depth < stepped.size()));
      REQUIRE((wanted.total > 0) == walked.contains({i, depth}));
      if (wanted.total == 0) break;
      for (const Level& level : {stepped[depth], tried[depth], walked[{i, depth}]}) {
        check_counts(level, wanted);
        REQUIRE(level.as_parent == (depth > 1 && wanted.total == parent_total));
      }
      parent_total = wanted.total;
    }
  }
}

TEST_CASE("every level equals brute force") {
  Random random(3);
  for (int round = 0; round < 120; ++round) {
    CAPTURE(round);
    const u64 words = 1 + random.below(12);
    const std::string text =
        random_text(random, 1 + random.below(round % 10 == 0 ? 3000 : 200), words, 1 + random.below(12));
    const u32 order = round % 2 == 0 ? kMaxOrder : 1 + random.below(5);
    const TrainedModel model = train_on(text, {"kn", order, {}, ""}, 1 + round % 3);
    const std::vector<Words> training = sentences_of(text, model.vocabulary());
    check_levels(model.index(), training, training[random.below(training.size())]);
    check_levels(model.index(), training, sentences_of(random_text(random, 20, words + 1, 9), model.vocabulary())[0]);
  }
}

// Trains a model on `text`, and requires that its index gives the same tokens back.
void check_recovery(const std::string& text) {
  const TrainedModel model = train_on(text, {"kn", kMaxOrder, {}, ""}, 2);
  Words wanted{kEnd};
  for (const Words& words : sentences_of(text, model.vocabulary()))
    wanted.insert(wanted.end(), words.begin() + 1, words.end());
  REQUIRE(first_difference(Unpacked(model.index()).text(), wanted) == "");
}

TEST_CASE("text is recovered through repeats longer than the order") {
  Random random(4);
  for (int round = 0; round < 40; ++round) check_recovery(random_text(random, 4000, 1 + random.below(3), 700));
  // These repeats end on either side of the longest context, and of twice its length.
  for (const size_t length : {252, 253, 254, 255, 256, 509, 510, 511}) {
    std::string line;
    while (line.size() < 2 * length) line += "a ";
    check_recovery("b " + line + "c\n" + line + "d\n<unk> " + line + "e\n" + line + "f\n" + line + "\n" + line);
  }
}

TEST_CASE("text is recovered through a word with a million rows") {
  Random random(5);
  std::string text;
  for (int i = 0; i < 1'100'000; ++i) text += std::to_string(random.below(1 + random.below(20000))) + "\n";
  check_recovery(text);
}

TEST_CASE("word codes read back and keep their order") {
  u64 last_key = 0;
  for (Word word = 0; word < kMaxWords; word += 1 + (word < 7000 ? 0 : word / 997)) {
    CAPTURE(word);
    const WordCode code = WordCode::of(word);
    const WordCode read = WordCode::at(reinterpret_cast<const u8*>(&code.bytes));
    const u64 key = code.bytes << (64 - 8 * code.size);
    REQUIRE(read.word() == word);
    REQUIRE(read.size == code.size);
    REQUIRE(WordCode::size_by_last(key >> 56) == code.size);
    REQUIRE(key > std::exchange(last_key, key));
    REQUIRE(WordCode::ends_in(key) == 1);
  }
}

}  // namespace
}  // namespace cnlm::test
