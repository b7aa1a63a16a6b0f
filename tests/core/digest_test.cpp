#include <cinttypes>
#include <cstdio>

#include "check.hpp"
#include "model/sentences.hpp"

namespace cnlm::test {
namespace {

// Prints hashes of each method's file and scores. CI compares them between processors.
TEST(digest_is_the_same_for_any_number_of_threads) {
  Random random(6);
  const std::string text = random_text(random, 6000, 400, 12);
  const std::string test = random_text(random, 600, 450, 12) + text.substr(0, 2000);
  for (const Recipe& recipe : all_recipes()) {
    const Model model = train_on(text, recipe);
    CHECK(model.image().fingerprint() == train_on(text, recipe, 3).image().fingerprint());
    Workspace work;
    model.vocabulary().encode(test, work.tokens);
    model.predict_tokens(work);
    u64 scores = 0;
    for (const double probability : work.probabilities) {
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
