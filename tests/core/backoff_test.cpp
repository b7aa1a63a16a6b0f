// Tests backoff models and their files: fuzzes ARPA, KenLM's binaries and our hash store, and reads exported ARPA back.
#include <cmath>
#include <fstream>
#include <iterator>

#include "backoff/hash_store.hpp"
#include "backoff/hash_store_builder.hpp"
#include "formats/arpa/reader.hpp"
#include "formats/arpa/writer.hpp"
#include "formats/kenlm/binary.hpp"
#include "formats/kenlm/writing/binary_writer.hpp"
#include "fuzzing.hpp"
#include "pruning/count_pruning.hpp"
#include "pruning/entropy_pruning.hpp"

namespace cnlm::test {
namespace {

// Returns the bytes of a file in tests/kenlm_files.
std::vector<u8> kenlm_sample(const std::string& name) {
  std::ifstream file(CNLM_TEST_FOLDER "/kenlm_files/" + name, std::ios::binary);
  REQUIRE_MESSAGE(file.is_open(), name);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::string_view as_text(std::span<const u8> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Feeds ARPA text to the reader in slices of random sizes, and returns the image that the reader builds.
std::shared_ptr<const Image> read_in_slices(std::string_view text, Random& random) {
  HashStoreBuilder builder({});
  ArpaReader reader({}, builder);
  while (!text.empty()) {
    const std::string_view slice = text.substr(0, 1 + random.below(900));
    reader.feed(as_text(on_heap({reinterpret_cast<const u8*>(slice.data()), slice.size()}).view));
    text.remove_prefix(slice.size());
  }
  reader.finish();
  return builder.image();
}

// Scores `text` as a whole sentence and again a word at a time, and returns the token scores of the first way.
// With `must_agree`, the test fails if the two ways differ.
std::vector<TokenScore> scores_both_ways(const Scorer& model, std::string_view text, bool must_agree = true) {
  Workspace work;
  Scores scores;
  model.score(std::array{text}, {true, false}, Detail::kTokens, scores, work);
  State state = model.sentence_start();
  auto whole = scores.tokens.begin();
  for_each_token(text, [&](std::string_view word) {
    const TokenScore one = model.advance(state, word, Detail::kTokens, state, work);
    if (must_agree) {
      CAPTURE(word);
      // Equal scores may be infinite, and then have no difference.
      if (one.log10 != whole->log10) REQUIRE(std::abs(one.log10 - whole->log10) < 1e-9);
      REQUIRE(one.length == whole->length);
    }
    ++whole;
  });
  return scores.tokens;
}

// Lists a damaged model's n-grams, prunes them and writes them in some format, as far as it is allowed to.
void rework(const Model& model, Random& random) {
  const NgramSource whole = std::bind_front(&Model::write_ngrams, &model);
  const NgramSource source = random.below(2) == 0 ? whole : pruned_by_entropy(whole, 90, kMaxOrder);
  const auto bits = static_cast<unsigned>(4 * random.below(2));
  const std::array<kenlm::BinarySettings, 2> binaries{{{}, {true, 1.5, bits, bits, 255}}};
  ArpaWriter arpa([](std::string_view) {}, {});
  try {
    is_refused([&] {
      const u64 format = random.below(3);
      if (format == binaries.size()) return source(arpa, {});
      kenlm::write_binary(source, binaries[format], [](std::span<const u8>) {}, {});
    });
  } catch (const std::invalid_argument& error) {
    const std::string_view message = error.what();
    REQUIRE_MESSAGE(message.find("words") != std::string_view::npos, message);  // It has none, or too many to prune.
  }
}

// Lists a damaged model's words and scores `text` with it. Returns whether the scoring ran without a refusal.
bool survives(const Model& model, std::string_view text, Random& random) {
  is_refused([&] { model.spellings(); });
  if (random.below(4) == 0) rework(model, random);
  return !is_refused([&] { scores_both_ways(model.scorer(), text, false); });
}

TEST_CASE("fuzz damage to a kenlm binary does no harm") {
  Random random(21);
  const std::vector<u8> text = kenlm_sample("text.txt");
  for (const char* name : {"probing", "rest", "trie", "quantised", "array", "quantised-array"}) {
    INFO(std::string(name));
    const std::vector<u8> whole = kenlm_sample(name + std::string(".bin"));
    scores_both_ways(open_kenlm_binary({on_heap(whole)})->scorer(), as_text(text));
    u64 used = 0;
    for (u64 round = 0; round < fuzz_rounds(); ++round) {
      std::vector<u8> bytes = whole;
      if (round % 8 == 0) {
        bytes.resize(random.below(bytes.size()));
      } else if (round % 8 == 1) {
        // From byte 88 on, the header holds the order, the structure and the n-gram counts.
        bytes[88 + random.below(64)] = static_cast<u8>(random.bits());
      } else {
        damage(bytes, random);
      }
      is_refused([&] { used += survives(*open_kenlm_binary({on_heap(bytes)}), as_text(text), random) ? 1 : 0; });
    }
    REQUIRE(used > fuzz_rounds() / 4);
    REQUIRE(used < fuzz_rounds());
  }
}

TEST_CASE("fuzz damage to arpa does no harm") {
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
      scores_both_ways(open_hash_store(ModelFile::of(image))->scorer(), as_text(text));
      ++read;
    });
  }
  REQUIRE(read > fuzz_rounds() / 20);
  REQUIRE(read < fuzz_rounds());
}

TEST_CASE("fuzz damage to a hash store does no harm") {
  Random random(23);
  const std::vector<u8> text = kenlm_sample("text.txt");
  const auto whole = read_in_slices(as_text(kenlm_sample("model.arpa")), random);
  u64 used = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round) {
    is_refused([&] {
      const auto image = damaged_and_sealed(*whole, random);
      used += survives(*open_hash_store(ModelFile::of(image)), as_text(text), random) ? 1 : 0;
    });
  }
  REQUIRE(used > fuzz_rounds() / 2);
  REQUIRE(used < fuzz_rounds());
}

TEST_CASE("the sample arpa gives the very bytes of kenlms own binaries") {
  const std::vector<u8> arpa = kenlm_sample("model.arpa");
  const NgramSource source = [&](NgramSink& sink, const Runner& runner) {
    ArpaReader reader({}, sink, runner);
    reader.feed(as_text(arpa));
    reader.finish();
  };
  for (const bool is_trie : {false, true}) {
    std::vector<u8> written;
    const auto append = [&](std::span<const u8> bytes) { written.insert(written.end(), bytes.begin(), bytes.end()); };
    kenlm::write_binary(source, {is_trie}, append, {2, {}});
    REQUIRE(written == kenlm_sample(is_trie ? "trie.bin" : "probing.bin"));
  }
}

TEST_CASE("both ways of listing a trained model give the same bits") {
  Random random(25);
  for (const auto& [method, order, words] :
       {std::tuple{"expected", 5U, 300}, {"kn", 1U, 30}, {"kn", 2U, 3000}, {"expected", 40U, 3}}) {
    INFO(std::string(method), " ", order);
    const TrainedModel model = train_on(random_text(random, 6000, words, 6), {method, order, {}, ""});
    for (const auto share : {Estimates::Share::kWhole, Estimates::Share::kOwnPart}) {
      const auto listed = [&](u64 spare_bytes) {
        std::vector<double> numbers;
        const Runner runner{3, {}};
        const auto estimates = Estimates::of(model.index(), model.backoff_method(), spare_bytes, runner);
        const CountPruning pruning{std::vector<u64>(order, share == Estimates::Share::kWhole ? 0 : 1), {}};
        for (size_t length = 1; length <= order; ++length) {
          estimates->for_each(length, pruning.filter(length), share, runner, [&](std::span<const NgramBatch> batches) {
            for (const NgramBatch& batch : batches) {
              for (size_t i = 0; i < batch.size(); ++i) {
                numbers.insert(numbers.end(), batch.ngram(i).begin(), batch.ngram(i).end());
                numbers.insert(numbers.end(), {batch.weights[i].probability, batch.weights[i].backoff});
              }
            }
          });
        }
        return numbers;
      };
      REQUIRE(first_difference(listed(kUnlimited), listed(0)) == "");
    }
  }
}

// The model has enough n-grams that the reader's hash table has to grow.
TEST_CASE("a model written as arpa reads back the same") {
  Random random(24);
  const TrainedModel model = train_on(random_text(random, 60000, 3000, 12), {"kn", 4, {}, ""});
  const auto estimates = Estimates::of(model.index(), model.backoff_method(), kUnlimited, {});
  std::string sentence = random_text(random, 300, 3000, 1000);
  const std::vector<TokenScore> wanted = scores_both_ways(model.scorer(), sentence);
  for (const bool from_lists : {false, true}) {
    std::string arpa;
    const TextSink append = [&](std::string_view slice) { arpa += slice; };
    const Runner runner{2, {}};
    ArpaWriter writer(append, runner);
    if (from_lists) {
      prune_by_count(*estimates, {{0, 0, 0, 0}, {}}, runner).write_to(model.spellings(), writer, runner);
    } else {
      model.write_ngrams(writer, runner);
    }
    const auto image = read_in_slices(arpa, random);
    REQUIRE(open_hash_store(ModelFile::of(image))->facts().counts[2] > 30000);
    const std::vector<TokenScore> got = scores_both_ways(open_hash_store(ModelFile::of(image))->scorer(), sentence);
    REQUIRE(got.size() == wanted.size());
    for (size_t i = 0; i < got.size(); ++i) {
      CAPTURE(i);
      REQUIRE(std::abs(got[i].log10 - wanted[i].log10) < 1e-5);
      REQUIRE(got[i].word == wanted[i].word);
      REQUIRE(got[i].length == wanted[i].length);
    }
  }
}

}  // namespace
}  // namespace cnlm::test
