#include <cinttypes>
#include <cstdio>

#include "check.hpp"

namespace cnlm::test {
namespace {

// Prints hashes of each method's file and scores. CI compares them between processors.
TEST(digest_of_files_and_scores) {
  Random random(6);
  const std::string text = random_text(random, 2500, 200, 12);
  const std::string test = random_text(random, 300, 220, 12) + text.substr(0, 600);
  for (const Recipe& recipe : all_recipes()) {
    const Model model = train_on(text, recipe, 2);
    Workspace work;
    const size_t tokens = predict_sentence(model.scorer(), test, work);
    u64 scores = 0;
    for (const double probability : std::span(work.probabilities.data(), tokens)) {
      CHECK(probability > 0 && probability <= 1);
      // branch calls the C library's log and exp, whose last bit differs between platforms.
      scores =
          mix(scores, std::bit_cast<u64>(recipe.method == "branch" ? static_cast<float>(probability) : probability));
    }
    std::printf("%s: file %016" PRIx64 ", scores %016" PRIx64 "\n", recipe.method.c_str(), model.image().fingerprint(),
                scores);
  }
}

}  // namespace
}  // namespace cnlm::test
