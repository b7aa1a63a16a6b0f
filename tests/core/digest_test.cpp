#include <cinttypes>
#include <cstdio>

#include "check.hpp"

namespace cnlm::test {
namespace {

// Prints hashes of each method's file and scores. CI compares them between processors.
void print_digests(const std::string& text, const std::string& test) {
  for (const Recipe& recipe : all_recipes()) {
    const TrainedModel model = train_on(text, recipe, 2);
    Workspace work;
    const size_t tokens = predict_sentence(model.scorer(), test, work);
    u64 scores = 0;
    for (const double probability : std::span(work.get<TokenSpace>().probabilities.data(), tokens)) {
      CHECK(probability > 0 && probability <= 1);
      // branch calls the C library's log and exp, whose last bit differs between platforms.
      scores =
          mix(scores, std::bit_cast<u64>(recipe.method == "branch" ? static_cast<float>(probability) : probability));
    }
    std::printf("%s: file %016" PRIx64 ", scores %016" PRIx64 "\n", recipe.method.c_str(), model.image().fingerprint(),
                scores);
  }
}

TEST(digest_of_files_and_scores) {
  Random random(6);
  const std::string text = random_text(random, 2500, 200, 12);
  print_digests(text, random_text(random, 300, 220, 12) + text.substr(0, 600));
}

// It repeats and is closed, so every method is fitted on every kind of example.
TEST(digest_of_a_closed_grammar) {
  std::string text;
  for (int line = 0; line < 180; ++line)
    text += "put a" + std::to_string(line % 3) + " in the b" + std::to_string(line % 4) + " at c" +
            std::to_string(line % 5) + "\n";
  print_digests(text, "put a1 at c2\nin the b3 put a0\n" + text.substr(0, 100));
}

}  // namespace
}  // namespace cnlm::test
