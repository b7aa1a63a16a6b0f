// Tests reading and searching the training text against the text itself, and fuzzes both.
#include "formats/ngram_counts.hpp"
#include "fuzzing.hpp"
#include "index/unpacked.hpp"
#include "search/overlap.hpp"
#include "search/phrases.hpp"
#include "search/text_reader.hpp"

namespace cnlm::test {
namespace {

constexpr u64 kNoLimit = ~u64{0};

TEST_CASE("every row is placed, and the text is read on both sides of it") {
  Random random(40);
  // The mean lengths give cycles with no sample, ordinary sentences, and samples that are deep in their sentences.
  for (const u64 mean_length : {2, 20, 3000}) {
    CAPTURE(mean_length);
    const TrainedModel model = train_on(random_text(random, 17'000, 50, mean_length), {"kn", 2, {}, ""}, 2);
    std::vector<std::vector<Word>> sentences;
    Unpacked(model.index()).for_each_sentence([&](auto words) {
      sentences.emplace_back(words.begin(), words.end() - 1);
    });
    const TextReader reader(model.image(), model.index(), {});
    const std::vector<Place> places = reader.places({0, model.index().rows()}, {2, {}});
    std::vector<u64> rows_by_sentence(sentences.size());
    for (u64 row = 0; row < places.size(); ++row) {
      const auto [sentence, offset] = places[row];
      const std::span<const Word> words = sentences.at(sentence);
      ++rows_by_sentence[sentence];
      REQUIRE(offset <= words.size() + 1);
      const size_t end = std::min<size_t>(offset, words.size());
      REQUIRE(first_difference(reader.up_to(row, 3), words.first(end).last(std::min<size_t>(end, 3))) == "");
      if (row % 97 == 0) REQUIRE(first_difference(reader.after(row, kNoLimit), words.subspan(end)) == "");
    }
    for (size_t i = 0; i < sentences.size(); ++i) REQUIRE(rows_by_sentence[i] == sentences[i].size() + 2);
  }
}

TEST_CASE("the samples do not depend on the spare memory") {
  Random random(42);
  const TrainedModel model = train_on(random_text(random, 300'000, 50, 900), {"kn", 1, {}, ""});
  const auto fingerprint = [&](u64 spare_bytes) {
    Sections sections;
    RowSamples::add_section(sections, model.index(), spare_bytes, {2, {}});
    return sections.seal()->fingerprint();
  };
  REQUIRE(fingerprint(0) == fingerprint(kNoLimit));
}

void search_in(const TrainedModel& model, std::string_view text) {
  const Index& index = model.index();
  Overlap().add(index, std::array{text}, "", {});
  is_refused([&] { write_ngram_counts(index, 2, 2, [](std::span<const u8>) {}, {}); });
  const Index::Range rows = rows_of_phrase(index, std::array<Word, 3>{3, 4, 5});
  const TextReader reader(model.image(), index, {});
  reader.places({rows.begin, std::min(rows.end, rows.begin + 8)}, {});
  reader.up_to(rows.begin, kNoLimit);
  reader.after(rows.begin, kNoLimit);
}

TEST_CASE("fuzz searching a damaged file does no harm") {
  Random random(41);
  // Only the larger file stores its samples.
  for (const size_t tokens : {1500, 17'000}) {
    const std::string text = random_text(random, tokens, 6, tokens / 8);
    const TrainedModel model = train_on(text, {"kn", 1, {}, ""});
    u64 refused = 0;
    for (u64 round = 0; round < fuzz_rounds() / 4; ++round) {
      const auto search = [&] {
        search_in(TrainedModel(damaged_and_sealed(model.image(), random)), text.substr(0, 99));
      };
      refused += is_refused(search) ? 1 : 0;
    }
    REQUIRE(refused > 0);
    REQUIRE(refused < fuzz_rounds() / 4);
  }
}

}  // namespace
}  // namespace cnlm::test
