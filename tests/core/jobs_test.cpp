// Tests that training gives the same file however its work is cut into jobs, and wherever they run.
#include <cstdlib>

#include "fixtures.hpp"

namespace cnlm::test {
namespace {

// Trains as a cluster might at worst: the text is read in parts, every result goes to a scratch file, and no memory is
// spare. Each stage's jobs run one at a time from the last to the first, and the first runs twice.
TrainedModel train_in_files(const std::string& text, const Recipe& recipe, u64 least_rows) {
  const char* const temporary = std::getenv("TMPDIR");
  const auto scratch =
      std::make_shared<ScratchStore>(std::string(temporary == nullptr ? "/tmp" : temporary) + "/cnlm-test-", 0);
  Corpus corpus(scratch);
  Corpus dev;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end) {
    end = std::min(text.find('\n', begin + text.size() / 3), text.size() - 1) + 1;
    const size_t number = corpus.reserve_part();
    Corpus part(std::make_shared<ScratchStore>(scratch->folder()), number);
    part.add_lines(std::string_view(text).substr(begin, end - begin), false, {});
    part.leave_part();
    corpus.add_part(number);
  }
  const auto run_on_cluster = [&](std::string_view stage, std::string_view settings, size_t jobs) {
    ScratchStore guest(scratch->folder());
    while (jobs-- > 0) run_jobs(guest, stage, settings, std::array{jobs});
    run_jobs(guest, stage, settings, std::array{size_t{0}});
  };
  return TrainedModel(train(corpus, dev, recipe, {*scratch, {}, 0, run_on_cluster, least_rows}).image);
}

TEST_CASE("the compact file does not depend on the jobs") {
  Random random(31);
  for (int round = 0; round < 24; ++round) {
    CAPTURE(round);
    const u64 words = round % 4 == 0 ? 300 : 1 + random.below(6);
    const std::string text =
        random_text(random, 1 + random.below(2500), words, round % 3 == 0 ? 500 : 1 + random.below(9));
    const Recipe recipe{"kn", round % 2 == 0 ? kMaxOrder : 1 + static_cast<u32>(random.below(4)), {}, ""};
    const TrainedModel whole = train_on(text, recipe);
    REQUIRE(first_difference(whole.image().bytes(),
                             train_on(text, recipe, 3, 40 + random.below(200)).image().bytes()) == "");
    if (round % 4 == 0)
      REQUIRE(first_difference(whole.image().bytes(), train_in_files(text, recipe, 200).image().bytes()) == "");
  }
}

TEST_CASE("the fast file does not depend on memory or workers") {
  Random random(32);
  const std::string text = random_text(random, 60'000, 90, 12);
  const Recipe recipe{"kn", kMaxOrder, {}, "", Layout::kFast};
  const TrainedModel whole = train_on(text, recipe, 1, 12'000);
  REQUIRE(first_difference(whole.image().bytes(), train_on(text, recipe, 3, 12'000).image().bytes()) == "");
  REQUIRE(first_difference(whole.image().bytes(), train_in_files(text, recipe, 12'000).image().bytes()) == "");
}

}  // namespace
}  // namespace cnlm::test
