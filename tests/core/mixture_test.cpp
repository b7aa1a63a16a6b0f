// Tests that pruned and merged lists of n-grams sum to 1, and fuzzes a mixture's file.
#include "mixture/mixture.hpp"

#include <cmath>

#include "fuzzing.hpp"
#include "mixture/merging.hpp"
#include "opening/registry.hpp"
#include "pruning/size_pruning.hpp"

namespace cnlm::test {
namespace {

// Requires that the probabilities after each context sum to 1, counting those that come from backing off.
void check_sums(const NgramLists& lists) {
  for (size_t length = 1; length <= lists.order(); ++length) {
    const auto contexts = lists[length - 1];
    std::vector<double> sums(contexts.size());
    for (const ListedNgram& ngram : lists[length]) {
      if (ngram.word == kBegin) continue;
      const double backed_off = length == 1 ? 0 : contexts[ngram.context].backoff * contexts[ngram.suffix].probability;
      sums[ngram.context] += ngram.probability - backed_off;
    }
    for (size_t i = 0; i < sums.size(); ++i)
      REQUIRE(std::abs(sums[i] + (length == 1 ? 0 : contexts[i].backoff) - 1) < 1e-5);
  }
}

TEST_CASE("a model pruned to any size sums to 1") {
  Random random(41);
  const TrainedModel model = train_on(random_text(random, 1000, 40, 8), {"expected", 4, {}, ""});
  for (const u64 most : {u64{model.vocabulary().size()}, u64{200}, u64{900}, u64{9000}})
    check_sums(prune_to_size(model.index(), model.backoff_method(), most, {2, {}}));
}

TEST_CASE("fuzz a damaged mixture does no harm") {
  Random random(42);
  const std::string text = random_text(random, 100, 8, 8);
  const TrainedModel part = train_on(text, {"kn", 2, {}, ""});
  std::vector<std::string_view> spellings;
  std::vector<Word> ids;
  for (Word word = 0; word < part.vocabulary().size(); ++word) {
    spellings.push_back(part.vocabulary()[word]);
    ids.push_back(word);
  }
  const MixtureFile::NewPart half{0.5, part.image().bytes(), ids};
  const auto image = MixtureFile::write("", spellings, std::array{half, half});
  const auto merged = [&](const std::shared_ptr<const Image>& bytes) {
    const Mixture mixture(bytes, open_model);
    Workspace work;
    State state;
    for_each_token(text, [&](std::string_view word) { mixture.advance(state, word, Detail::kTokens, state, work); });
    return merge_parts(mixture, 3, {});
  };
  check_sums(merged(image));
  u64 opened = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round)
    opened += is_refused([&] { merged(damaged_and_sealed(*image, random)); }) ? 0 : 1;
  REQUIRE(opened > 0);
  REQUIRE(opened < fuzz_rounds());
}

}  // namespace
}  // namespace cnlm::test
