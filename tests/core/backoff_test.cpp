// Fuzzes the readers of ARPA and of KenLM's binaries.
#include <cmath>
#include <fstream>
#include <iterator>

#include "backoff/count_pruning.hpp"
#include "backoff/hash_store.hpp"
#include "formats/arpa/reader.hpp"
#include "formats/arpa/writer.hpp"
#include "formats/kenlm/binary.hpp"
#include "fuzzing.hpp"

namespace cnlm::test {
namespace {

std::vector<u8> kenlm_sample(const std::string& name) {
  std::ifstream file(CNLM_TEST_FOLDER "/kenlm_files/" + name, std::ios::binary);
  CHECK(file.is_open());
  return {std::istreambuf_iterator<char>(file), {}};
}

std::string_view as_text(std::span<const u8> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::shared_ptr<const Image> read_in_slices(std::string_view text, Random& random) {
  ArpaReader reader({});
  while (!text.empty()) {
    const std::string_view slice = text.substr(0, 1 + random.below(900));
    reader.feed(as_text(on_heap({reinterpret_cast<const u8*>(slice.data()), slice.size()}).view));
    text.remove_prefix(slice.size());
  }
  return reader.finish();
}

// Each token's, which a sentence at once and a word at a time must agree on.
std::vector<TokenScore> scores_both_ways(const Scorer& model, std::string_view text, bool must_agree = true) {
  Workspace work;
  Scores scores;
  model.score(std::array{text}, {true, false}, Detail::kTokens, scores, work);
  State state = model.sentence_start();
  auto whole = scores.tokens.begin();
  for_each_token(text, [&](std::string_view word) {
    const TokenScore one = model.advance(state, word, Detail::kTokens, state, work);
    const bool is_close = one.log10 == whole->log10 || std::abs(one.log10 - whole->log10) < 1e-9;  // Or infinite.
    CHECK(!must_agree || (is_close && one.length == whole->length));
    ++whole;
  });
  return scores.tokens;
}

bool survives(const BackoffModel& model, std::string_view text) {
  is_refused([&] { model.word_list(); });
  return !is_refused([&] { scores_both_ways(model, text, false); });
}

TEST(fuzz_damage_to_a_kenlm_binary_does_no_harm) {
  Random random(21);
  const std::vector<u8> text = kenlm_sample("text.txt");
  for (const char* name : {"probing", "rest", "trie", "quantised", "array", "quantised-array"}) {
    const std::vector<u8> whole = kenlm_sample(name + std::string(".bin"));
    scores_both_ways(*open_kenlm_binary(on_heap(whole)), as_text(text));
    u64 used = 0;
    for (u64 round = 0; round < fuzz_rounds(); ++round) {
      std::vector<u8> bytes = whole;
      if (round % 8 == 0) {
        bytes.resize(random.below(bytes.size()));
      } else if (round % 8 == 1) {
        bytes[88 + random.below(64)] = static_cast<u8>(random.bits());  // The header's own numbers.
      } else {
        damage(bytes, random);
      }
      is_refused([&] { used += survives(*open_kenlm_binary(on_heap(bytes)), as_text(text)) ? 1 : 0; });
    }
    CHECK(used > fuzz_rounds() / 4 && used < fuzz_rounds());
  }
}

TEST(fuzz_damage_to_arpa_does_no_harm) {
  Random random(22);
  const std::vector<u8> text = kenlm_sample("text.txt");
  const std::vector<u8> whole = kenlm_sample("model.arpa");
  const std::string_view likely = "0123456789-.e \t\n\\=abc";
  u64 read = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round) {
    std::vector<u8> bytes = whole;
    if (round % 3 == 0) damage(bytes, random);
    bytes[random.below(round % 4 == 0 ? 100 : bytes.size())] = likely[random.below(likely.size())];
    is_refused([&] {
      const auto image = read_in_slices(as_text(bytes), random);
      scores_both_ways(*open_hash_store(*image), as_text(text));
      ++read;
    });
  }
  CHECK(read > fuzz_rounds() / 20 && read < fuzz_rounds());
}

TEST(fuzz_damage_to_a_backoff_table_does_no_harm) {
  Random random(23);
  const std::vector<u8> text = kenlm_sample("text.txt");
  const auto whole = read_in_slices(as_text(kenlm_sample("model.arpa")), random);
  u64 used = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round) {
    is_refused([&] {
      const auto image = damaged_and_sealed(*whole, random);
      used += survives(*open_hash_store(*image), as_text(text)) ? 1 : 0;
    });
  }
  CHECK(used > fuzz_rounds() / 2 && used < fuzz_rounds());
}

// With enough n-grams that the table has to grow.
TEST(a_model_written_as_arpa_reads_back_the_same) {
  Random random(24);
  const TrainedModel model = train_on(random_text(random, 60000, 3000, 12), {"kn", 4, {}, ""});
  const Estimates estimates(model.index(), model.backoff_method());
  std::string sentence = random_text(random, 300, 3000, 1000);
  const std::vector<TokenScore> wanted = scores_both_ways(model.scorer(), sentence);
  for (const bool from_lists : {false, true}) {
    std::string arpa;
    const TextSink append = [&](std::string_view slice) { arpa += slice; };
    const Runner runner{2, {}};
    if (from_lists) {
      write_arpa(prune_by_count(estimates, {{0, 0, 0, 0}, {}}, runner), model.vocabulary(), append, runner);
    } else {
      write_arpa(estimates, 4, append, runner);
    }
    const auto image = read_in_slices(arpa, random);
    CHECK(open_hash_store(*image)->facts().counts[2] > 30000);
    CHECK(std::ranges::equal(scores_both_ways(*open_hash_store(*image), sentence), wanted, [](auto a, auto b) {
      return std::abs(a.log10 - b.log10) < 1e-5 && a.word == b.word && a.length == b.length;
    }));
  }
}

}  // namespace
}  // namespace cnlm::test
