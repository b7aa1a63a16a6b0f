// What the tests of the core share: doctest, random texts, small models trained on them, and a comparison of sequences.
// The tests assert with REQUIRE, so that a failure in a loop is reported once and stops its test.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "trained/train.hpp"
#include "trained/trained_model.hpp"
#include "util/random.hpp"

namespace cnlm::test {

// Describes where two sequences of numbers or strings first differ, or returns "" if they are equal.
// `REQUIRE(first_difference(a, b) == "")` thus shows the position and both values when it fails.
std::string first_difference(const auto& a, const auto& b) {
  const auto [in_a, in_b] = std::mismatch(a.begin(), a.end(), b.begin(), b.end());
  if (in_a == a.end() && in_b == b.end()) return "";
  const auto show = [](auto at, auto end) { return at == end ? doctest::String("the end") : doctest::toString(*at); };
  std::ostringstream message;
  message << "at position " << in_a - a.begin() << ", " << show(in_a, a.end()) << " against " << show(in_b, b.end());
  return message.str();
}

// Returns a text of at least `tokens` tokens, in lines of about `mean_length`. Its words are the numbers below `words`,
// the smaller ones more often. It often copies earlier stretches, so that contexts repeat at every length.
inline std::string random_text(Random& random, size_t tokens, u64 words, u64 mean_length) {
  std::vector<std::string> text;
  while (text.size() < tokens) {
    if (!text.empty() && random.below(8) == 0) {
      for (size_t from = random.below(text.size()), left = random.below(2 * mean_length); left > 0; --left) {
        text.push_back(text[from++]);
      }
    }
    text.push_back(std::to_string(random.below(1 + random.below(words))));
    text.back() += random.below(mean_length) == 0 ? "\n" : " ";
  }
  std::string joined;
  for (const std::string& token : text) joined += token;
  return joined;
}

// Trains a model in memory on the lines of `text`, with no dev text. A lower `least_rows` cuts the work into more jobs.
inline TrainedModel train_on(const std::string& text, const Recipe& recipe, unsigned threads = 1,
                             u64 least_rows = Executor::kLeastRows) {
  Corpus corpus;
  Corpus dev;
  const Runner runner{threads, {}};
  corpus.add_lines(text, false, runner);
  return TrainedModel(train(corpus, dev, recipe, {corpus.scratch(), runner, kUnlimited, {}, least_rows}).image);
}

// Returns the image of `model` converted to the fast layout.
inline std::shared_ptr<const Image> made_fast(const TrainedModel& model) {
  ScratchStore scratch;
  return convert(model, Layout::kFast, {scratch, {}});
}

// Scores one sentence and returns its number of tokens. Each token's results are left in `work.get<TokenSpace>()`.
inline size_t predict_sentence(const IdScorer& scorer, std::string_view sentence, Workspace& work) {
  Scores scores;
  scorer.score(std::array{sentence}, {}, Detail::kTokens, scores, work);
  return work.get<TokenSpace>().tokens.size();
}

// Returns a recipe for `skipgram`. The last four arguments are its options `backoff`, `patterns`, `window` and
// `min_pattern_count`.
inline Recipe skipgram_recipe(Layout layout, u32 order = kMaxOrder, const char* backoff = "learned",
                              double patterns = 7, double window = 8, double least_count = 1) {
  using Numbers = std::vector<double>;
  return {"skipgram",
          order,
          {{{"backoff", backoff},
            {"classes", Numbers{}},
            {"patterns", Numbers{patterns}},
            {"window", Numbers{window}},
            {"min_pattern_count", Numbers{least_count}}}},
          "",
          layout};
}

// Returns recipes that cover every method and both layouts, with options that keep training quick.
inline std::vector<Recipe> all_recipes() {
  using Numbers = std::vector<double>;
  return {
      {"expected", kMaxOrder, {}, ""},
      {"kn", 3, {}, ""},
      {"mkn", kMaxOrder, {{{"discounts", Numbers{}}}}, ""},
      {"expected", kMaxOrder, {}, "", Layout::kFast},
      {"kn", 4, {}, "", Layout::kFast},
      {"branch",
       kMaxOrder,
       {{{"samples", Numbers{2}},
         {"burn_in", Numbers{0}},
         {"seed", Numbers{0}},
         {"normalize", Numbers{0}},
         {"restart", Numbers{0}},
         {"max_tables", Numbers{4}},
         {"raw_top", Numbers{0}},
         {"prior", Numbers{1, 1}},
         {"concentration", Numbers{}}}},
       ""},
      {"gibbs",
       kMaxOrder,
       {{{"samples", Numbers{2}},
         {"burn_in", Numbers{1}},
         {"thin", Numbers{1}},
         {"seed", Numbers{0}},
         {"prior", Numbers{1, 1}},
         {"discounts", Numbers{}},
         {"concentrations", Numbers{}}}},
       ""},
      skipgram_recipe(Layout::kCompact),
      skipgram_recipe(Layout::kFast),
  };
}

}  // namespace cnlm::test
