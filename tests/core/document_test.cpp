// Tests scoring with a document's earlier sentences as context, up to and past the most tokens that it remembers.
#include "document/document.hpp"

#include <cmath>
#include <numeric>

#include "fixtures.hpp"

namespace cnlm::test {
namespace {

TEST_CASE("a document sums to 1 and is not changed by scoring") {
  Random random(31);
  const TrainedModel model = train_on(random_text(random, 2000, 60, 8), {"kn", kMaxOrder, {}, ""});
  Workspace work;
  Document scored(model.scorer(), Gates::built_in());
  Document only_added = scored;
  for (size_t tokens = 0; tokens < Document::kMostTokens + 5000;) {
    const std::string sentence = random_text(random, random.below(tokens < 5000 ? 30 : 3000), 80, 6) + " <s>";
    scored.score(random_text(random, random.below(40), 80, 6), {random.below(2) == 0, true}, work);
    const auto added = only_added.add(sentence, work);
    tokens += added.size();
    const double after_scoring = sum_of_tokens(scored.add(sentence, work), Detail::kLog10).log10;
    REQUIRE(after_scoring - sum_of_tokens(added, Detail::kLog10).log10 == 0);
    const Document::Adjustment adjustment = Document(scored).adjustment(added.first(added.size() / 2), true);
    const double sum = std::accumulate(adjustment.additions.begin(), adjustment.additions.end(), adjustment.scale);
    REQUIRE(std::abs(sum - 1) < 1e-6);
  }
}

}  // namespace
}  // namespace cnlm::test
