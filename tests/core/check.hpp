// Just enough of a test framework to run the core without Python: under sanitizers, and cross-compiled.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "trained/train.hpp"
#include "trained/trained_model.hpp"
#include "util/random.hpp"

namespace cnlm::test {

struct Case {
  const char* name;
  void (*run)();
};

inline std::vector<Case>& cases() {
  static std::vector<Case> all;
  return all;
}

#define TEST(name)                                                    \
  void name();                                                        \
  const bool name##_added = (cases().push_back({#name, name}), true); \
  void name()

#define CHECK(condition) \
  if (!(condition)) throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #condition)

// Lines of skewed words that often copy earlier text, so that contexts repeat at every length.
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

inline TrainedModel train_on(const std::string& text, const Recipe& recipe, unsigned threads = 1,
                             u64 least_rows = Executor::kLeastRows) {
  Corpus corpus;
  Corpus dev;
  const Runner runner{threads, {}};
  corpus.add_lines(text, false, runner);
  return TrainedModel(train(corpus, dev, recipe, {corpus.scratch(), runner, kUnlimited, {}, least_rows}).image);
}

inline std::shared_ptr<const Image> made_fast(const TrainedModel& model) {
  ScratchStore scratch;
  return convert(model, Layout::kFast, {scratch, {}});
}

// Leaves each token's results in the workspace, and returns their number.
inline size_t predict_sentence(const IdScorer& scorer, std::string_view sentence, Workspace& work) {
  Scores scores;
  scorer.score(std::array{sentence}, {}, Detail::kTokens, scores, work);
  return work.get<TokenSpace>().tokens.size();
}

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

// One recipe for each method and layout, with options that keep it quick.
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
