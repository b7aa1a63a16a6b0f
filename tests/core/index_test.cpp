#include <map>
#include <set>

#include "check.hpp"
#include "index/unpacked.hpp"
#include "methods/examples.hpp"

namespace cnlm::test {
namespace {

using Words = std::vector<Word>;

std::vector<Words> sentences_of(const std::string& text, const Vocabulary& vocabulary) {
  std::vector<Words> sentences;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    Words& words = sentences.emplace_back(1, kBegin);
    vocabulary.encode(std::string_view(text).substr(start, end - start), words);
    words.push_back(kEnd);
  }
  return sentences;
}

// Counts by looking at every position of the text.
Level brute_force(const std::vector<Words>& sentences, std::span<const Word> context, Word word, u32 order) {
  std::map<Word, u32> counts;
  std::map<Word, std::set<Word>> before;
  for (const Words& words : sentences) {
    for (size_t i = std::max<size_t>(context.size(), 1); i < words.size(); ++i) {
      if (!std::equal(context.begin(), context.end(), &words[i - context.size()])) continue;
      ++counts[words[i]];
      if (i > context.size()) before[words[i]].insert(words[i - context.size() - 1]);
    }
  }
  Level level{};
  for (const auto& [follower, count] : counts) {
    const u32 m = context.size() + 1 == order || before[follower].empty() ? count : before[follower].size();
    level.total += count;
    level.followers.continuations += m;
    ++(m == 1 ? level.followers.once : m == 2 ? level.followers.twice : level.followers.more);
    if (follower == word) level.count = count, level.extensions = m;
  }
  return level;
}

bool same_counts(const Level& a, const Level& b) {
  return a.total == b.total && a.count == b.count && a.extensions == b.extensions &&
         std::memcmp(&a.followers, &b.followers, sizeof(Followers)) == 0;
}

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
      const Level wanted = brute_force(training, std::span(tokens).subspan(i - depth, depth), tokens[i], index.order());
      CHECK((wanted.total > 0) == (depth < stepped.size()) && (wanted.total > 0) == walked.contains({i, depth}));
      if (wanted.total == 0) break;
      for (const Level& level : {stepped[depth], tried[depth], walked[{i, depth}]}) {
        CHECK(same_counts(level, wanted));
        CHECK(level.as_parent == (depth > 1 && wanted.total == parent_total));
      }
      parent_total = wanted.total;
    }
  }
}

TEST(every_level_equals_brute_force) {
  Random random(3);
  for (int round = 0; round < 120; ++round) {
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

TEST(the_examples_of_a_long_repeat_equal_brute_force) {
  Random random(5);
  std::string line = random_text(random, 220, 5, 9);
  std::ranges::replace(line, '\n', ' ');
  const TrainedModel model = train_on(line, {"kn", kMaxOrder, {}, ""});
  const std::vector<Words> training = sentences_of(line, model.vocabulary());
  const std::span<const Word> tokens = std::span(training[0]).first(220);
  const std::array dev{Passage{{tokens.begin(), tokens.end()}, 1}};
  const Examples examples({model.index(), {}, {}, dev, {2, {}}, {}}, true);

  CHECK(examples.paths().size() == tokens.size() - 1);
  for (const auto& path : examples.paths()) {
    const u32 size = path.size;
    CHECK(size <= Examples::kLongestPath);
    if (size == Examples::kLongestPath) continue;
    // The text is its own dev text, so each token's longest context is all that comes before it.
    const u32 depth = static_cast<u32>(random.below(size));
    const Level wanted = brute_force(training, tokens.subspan(size - 1 - depth, depth), tokens[size - 1], kMaxOrder);
    std::array<u32, kLanes> levels{};
    levels[3] = path.first + depth;
    IntLanes depths;
    const LevelLanes counts = examples.counts(levels, depths);
    const LargeCounts exact = examples.exact_counts(levels);
    const auto same = [](u64 right, int capped, double whole) {
      return std::cmp_equal(capped, right) && whole == static_cast<double>(right);
    };
    CHECK(std::cmp_equal(depths[3], depth) && std::cmp_equal(counts.once[3], wanted.followers.once));
    CHECK(same(wanted.total, counts.total[3], exact.total[3]) && same(wanted.count, counts.count[3], exact.count[3]));
    CHECK(same(wanted.extensions, counts.extensions[3], exact.extensions[3]));
    CHECK(same(wanted.followers.continuations, counts.continuations[3], exact.continuations[3]));
  }
  CHECK(std::cmp_equal(std::ranges::count(examples.paths(), Examples::kLongestPath, &Examples::Path::size),
                       tokens.size() + 1 - Examples::kLongestPath));
}

void check_recovery(const std::string& text) {
  const TrainedModel model = train_on(text, {"kn", kMaxOrder, {}, ""}, 2);
  Words wanted{kEnd};
  for (const Words& words : sentences_of(text, model.vocabulary()))
    wanted.insert(wanted.end(), words.begin() + 1, words.end());
  CHECK(std::ranges::equal(Unpacked(model.index()).text(), wanted));
}

TEST(text_is_recovered_through_repeats_longer_than_the_order) {
  Random random(4);
  for (int round = 0; round < 40; ++round) check_recovery(random_text(random, 4000, 1 + random.below(3), 700));
  for (const size_t length : {252, 253, 254, 255, 256, 509, 510, 511}) {
    std::string line;
    while (line.size() < 2 * length) line += "a ";
    check_recovery("b " + line + "c\n" + line + "d\n<unk> " + line + "e\n" + line + "f\n" + line + "\n" + line);
  }
}

TEST(text_is_recovered_through_a_word_with_a_million_rows) {
  Random random(5);
  std::string text;
  for (int i = 0; i < 1'100'000; ++i) text += std::to_string(random.below(1 + random.below(20000))) + "\n";
  check_recovery(text);
}

}  // namespace
}  // namespace cnlm::test
