// Prints hashes of every method's file and scores. .ci/run compares the lines that hold the word "scores" between
// processors and compilers, which must all give the same bits.
#include <cinttypes>
#include <cstdio>

#include "fixtures.hpp"

namespace cnlm::test {
namespace {

// Trains each recipe on `text`, and prints a line with the hashes of its file and of its probabilities for `test`.
void print_digests(const std::string& text, const std::string& test) {
  for (const Recipe& recipe : all_recipes()) {
    CAPTURE(recipe.method);
    const TrainedModel model = train_on(text, recipe, 2);
    Workspace work;
    const size_t tokens = predict_sentence(model.scorer(), test, work);
    u64 scores = 0;
    for (const double probability : std::span(work.get<TokenSpace>().probabilities.data(), tokens)) {
      REQUIRE(probability > 0);
      REQUIRE(probability <= 1);
      // `branch` is hashed in single precision: it calls the C library's log and exp, whose last bit varies by
      // platform.
      scores =
          mix(scores, std::bit_cast<u64>(recipe.method == "branch" ? static_cast<float>(probability) : probability));
    }
    std::printf("%s: file %016" PRIx64 ", scores %016" PRIx64 "\n", recipe.method.c_str(), model.image().fingerprint(),
                scores);
  }
}

TEST_CASE("digest of files and scores") {
  Random random(6);
  const std::string text = random_text(random, 2500, 200, 12);
  print_digests(text, random_text(random, 300, 220, 12) + text.substr(0, 600));
}

// This text repeats and is a closed grammar, so every method is fitted on every kind of example.
TEST_CASE("digest of a closed grammar") {
  std::string text;
  for (int line = 0; line < 180; ++line)
    text += "put a" + std::to_string(line % 3) + " in the b" + std::to_string(line % 4) + " at c" +
            std::to_string(line % 5) + "\n";
  print_digests(text, "put a1 at c2\nin the b3 put a0\n" + text.substr(0, 100));
}

}  // namespace
}  // namespace cnlm::test
