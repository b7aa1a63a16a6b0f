// Tests the fast layout's scores against the tree's, which the other tests compare with brute force.
#include <cmath>

#include "fixtures.hpp"
#include "layouts/fast/fast_state.hpp"

namespace cnlm::test {
namespace {

// Requires that a fast model and its tree give `text` the same match lengths, and probabilities within a relative
// `tolerance`. The fast scorer must also give exactly the same a word at a time as for the whole sentence.
void check_agreement(const TrainedModel& model, const std::string& text, double tolerance = 1e-7) {
  Workspace of_fast;
  Workspace of_tree;
  const auto& fast = of_fast.get<TokenSpace>();
  const auto& tree = of_tree.get<TokenSpace>();
  const size_t tokens = predict_sentence(model.scorer(), text, of_fast);
  predict_sentence(model.tree(), text, of_tree);
  REQUIRE(first_difference(fast.tokens, tree.tokens) == "");
  State state;
  State tree_state;
  Workspace spare;
  for (size_t i = 0; i < tokens; ++i) {
    INFO("token ", i, ": fast ", fast.probabilities[i], ", tree ", tree.probabilities[i]);
    REQUIRE(std::abs(fast.probabilities[i] / tree.probabilities[i] - 1) < tolerance);
    REQUIRE(fast.lengths[i] == tree.lengths[i]);
    const Prediction step = model.scorer().step(state, fast.tokens[i], state, spare);
    REQUIRE(step.probability - fast.probabilities[i] == 0);
    REQUIRE(step.length == fast.lengths[i]);
    model.tree().step(tree_state, fast.tokens[i], tree_state, spare);
    REQUIRE(FastState(state).matched == tree_state.cache.as<Level>().size());
  }
}

// Joins lines into one, with "</s> <s>" between them, so that sentences begin and end anywhere among the tokens that
// the fast layout matches together.
std::string joined(const std::string& lines) {
  std::string text;
  for (const char c : lines) text += c == '\n' ? std::string(" </s> <s> ") : std::string(1, c);
  return text;
}

TEST_CASE("the fast layout agrees with the tree") {
  Random random(21);
  for (const u32 order : {1U, 2U, 3U, 5U, 9U, kMaxOrder}) {
    CAPTURE(order);
    for (const auto& [words, mean_length] : {std::pair(2, 30), {6, 4}, {300, 15}}) {
      const std::string text = random_text(random, 1500, words, mean_length);
      const TrainedModel model = train_on(text, {order % 2 == 0 ? "kn" : "expected", order, {}, "", Layout::kFast}, 2);
      check_agreement(model, joined(text.substr(0, 1500)));
      check_agreement(model, joined(random_text(random, 400, words + 2, mean_length)));
    }
  }
}

TEST_CASE("the fast layout agrees with the tree past the longest context") {
  Random random(22);
  std::string line = random_text(random, 600, 50, 1000);
  std::ranges::replace(line, '\n', ' ');
  std::string same;
  for (int i = 0; i < 300; ++i) same += "a ";
  for (const std::string& text : {line, line + '\n' + line + "\nx " + line, same}) {
    check_agreement(train_on(text, {"kn", kMaxOrder, {}, "", Layout::kFast}), joined(text.substr(0, 2500)) + " <s> a");
  }
}

TEST_CASE("the fast layout of skipgram agrees with the tree") {
  Random random(24);
  for (const Recipe& recipe :
       {skipgram_recipe(Layout::kFast), skipgram_recipe(Layout::kFast, kMaxOrder, "learned", 21, kMaxOrder - 1, 2),
        skipgram_recipe(Layout::kFast, 1), skipgram_recipe(Layout::kFast, 3, "learned", 5, 0),
        skipgram_recipe(Layout::kFast, 4, "limited"), skipgram_recipe(Layout::kFast, 5, "full", 0, 0, 2)}) {
    for (const auto& [words, mean_length] : {std::pair(6, 200), {300, 15}}) {
      const std::string text = random_text(random, 900, words, mean_length);
      const std::string other = random_text(random, 200, words + 2, mean_length);
      check_agreement(train_on(text, recipe, 2), joined(text.substr(0, 900) + other) + " <s> 0 </s> 1 0", 2e-4);
    }
  }
}

// With this many entries in the hash table, some tags clash and many entries overflow into a later bucket.
TEST_CASE("the fast layout finds every entry of a large text") {
  Random random(23);
  const std::string text = random_text(random, 100'000, 400, 3);
  const TrainedModel model = train_on(text, {"kn", kMaxOrder, {}, "", Layout::kFast}, 2);
  Workspace work;
  const size_t tokens = predict_sentence(model.scorer(), joined(text), work);
  for (size_t i = 1, length = 1; i + 1 < tokens; ++i) {
    length = work.get<TokenSpace>().tokens[i] == kBegin ? 1 : length + 1;
    REQUIRE(work.get<TokenSpace>().lengths[i] == length);
  }
}

}  // namespace
}  // namespace cnlm::test
