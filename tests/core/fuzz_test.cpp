// Fuzzes opening, using and converting the files of trained models, and reading arbitrary bytes as text.
#include <fstream>
#include <numeric>

#include "fuzzing.hpp"
#include "index/counts.hpp"
#include "index/unpacked.hpp"

namespace cnlm::test {
namespace {

// Scores `text` with a damaged model, whole and a word at a time, and reads a distribution, the n-grams and the
// training text from the model. Any of these steps may be refused.
void use(const TrainedModel& model, const std::string& text) {
  Workspace work;
  is_refused([&] { predict_sentence(model.scorer(), text, work); });
  is_refused([&] {
    State state = model.scorer().sentence_start();
    for_each_token(text,
                   [&](std::string_view word) { model.scorer().step(state, model.scorer().find(word), state, work); });
  });
  is_refused([&] {
    const std::vector<Word> history{kBegin, model.vocabulary().find("0"), model.vocabulary().find("1")};
    std::vector<double> probabilities(model.vocabulary().size());
    model.tree().distribution(model.tree().state_after(history, work), probabilities, {});
    count_followers(model.index(), history);
  });
  is_refused([&] {
    const Unpacked unpacked(model.index());
    unpacked.for_each_ngram(3, [](std::span<const Word>, u64) {});
    Corpus corpus;
    corpus.add_text_of(model.index(), {});
  });
}

TEST_CASE("fuzz any damage to a file is refused") {
  Random random(12);
  const TrainedModel model = train_on(random_text(random, 500, 30, 8), {"expected", kMaxOrder, {}, "", Layout::kFast});
  const auto whole = model.image().bytes();
  for (u64 round = 0; round < fuzz_rounds(); ++round) {
    std::vector<u8> bytes(whole.begin(), whole.end());
    if (round % 4 == 0) {
      bytes.resize(random.below(bytes.size() + 9));
    } else {
      damage(bytes, random);
    }
    CAPTURE(round);
    REQUIRE(is_refused([&] { TrainedModel(image_of(bytes)); }) != std::ranges::equal(bytes, whole));
  }
}

// Damage under matching checksums can go unnoticed. The scores then mean nothing, but no read may leave the file.
TEST_CASE("fuzz damage behind good checksums does no harm") {
  Random random(13);
  const std::string text = random_text(random, 1500, 40, 8);
  for (const Recipe& recipe : all_recipes()) {
    CAPTURE(recipe.method);
    const TrainedModel model = train_on(text, recipe);
    u64 opened = 0;
    for (u64 round = 0; round < fuzz_rounds(); ++round) {
      opened += is_refused([&] { use(TrainedModel(damaged_and_sealed(model.image(), random)), text.substr(0, 400)); })
                    ? 0
                    : 1;
    }
    REQUIRE(opened > fuzz_rounds() / 2);
    REQUIRE(opened < fuzz_rounds());
  }
}

TEST_CASE("fuzz a damaged file of format version 1 does no harm") {
  Random random(16);
  std::ifstream file(CNLM_TEST_FOLDER "/format_1/samples.cnlm", std::ios::binary);
  const auto image = image_of(std::vector<u8>(std::istreambuf_iterator<char>(file), {}));
  u64 opened = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round) {
    const auto score = [&] {
      Workspace work;
      predict_sentence(TrainedModel(damaged_and_sealed(*image, random)).scorer(), "a b c d e a a b", work);
    };
    opened += is_refused(score) ? 0 : 1;
  }
  REQUIRE(opened > 0);
  REQUIRE(opened < fuzz_rounds());
}

TEST_CASE("fuzz converting a damaged file does no harm") {
  Random random(15);
  const TrainedModel model = train_on(random_text(random, 600, 20, 8), {"kn", kMaxOrder, {}, ""});
  u64 converted = 0;
  for (u64 round = 0; round < fuzz_rounds(); ++round)
    converted += is_refused([&] { made_fast(TrainedModel(damaged_and_sealed(model.image(), random))); }) ? 0 : 1;
  REQUIRE(converted > 0);
  REQUIRE(converted < fuzz_rounds());
}

TEST_CASE("converting a file without sentences is refused") {
  const TrainedModel model = train_on("a b a", {"kn", kMaxOrder, {}, ""});
  std::vector<u8> payload(model.image().payload().begin(), model.image().payload().end());
  Reader successors(model.image(), "successors");
  const auto starts = PackedInts(successors).bytes().all();
  std::fill_n(&payload[starts.data() - model.image().payload().data()], starts.size(), 0);
  const TrainedModel damaged(Image::seal(std::array{Bytes{payload, nullptr}}));
  REQUIRE(is_refused([&] { made_fast(damaged); }));
}

TEST_CASE("fuzz any bytes are read as text") {
  Random random(14);
  const std::array<std::string, 12> slices{
      " ", "\n", "\r", "\t", std::string(1, '\0'), "\x01", "\xFF", "<s>", "</s>", "<unk>", "a", "abcdefgh"};
  for (u64 round = 0; round < fuzz_rounds() / 4; ++round) {
    std::string text = "x\n";
    for (u64 left = random.below(60); left > 0; --left) text += slices[random.below(slices.size())];
    const std::vector<char> exact(text.begin(), text.end());
    std::vector<std::string> wanted(1);
    for (const char c : text) {
      if (!is_space(c)) wanted.back() += c;
      if (is_space(c) && !wanted.back().empty()) wanted.emplace_back();
    }
    if (wanted.back().empty()) wanted.pop_back();

    const TrainedModel model = train_on(text, {"kn", kMaxOrder, {}, "", Layout::kFast});
    wanted.emplace_back("</s>");
    for (const IdScorer* scorer : {&model.scorer(), static_cast<const IdScorer*>(&model.tree())}) {
      Workspace work;
      scorer->encode(std::array{std::string_view(exact.data(), exact.size())}, false, work);
      const std::vector<Word>& tokens = work.get<TokenSpace>().tokens;
      REQUIRE(tokens.size() == wanted.size());
      for (size_t i = 0; i < tokens.size(); ++i) {
        REQUIRE(model.vocabulary()[tokens[i]] == wanted[i]);
        REQUIRE(scorer->find(wanted[i]) == tokens[i]);
      }
    }
  }
}

TEST_CASE("a large file is verified as it is touched") {
  std::vector<u64> values(3'000'000);
  std::iota(values.begin(), values.end(), 0);
  Writer out;
  out.array(values);
  const auto sealed = out.sealed();
  std::vector<u8> bytes(sealed->bytes().begin(), sealed->bytes().end());
  bytes[bytes.size() / 2] ^= 1;

  const auto image = image_of(bytes);
  const Array<u64> array = Reader(*image).array<u64>();
  REQUIRE(array[5] == 5);
  REQUIRE(array[2'999'999] == 2'999'999);
  REQUIRE(is_refused([&] { array[1'500'000]; }));
  REQUIRE(is_refused([&] { image->verify_all(); }));
}

}  // namespace
}  // namespace cnlm::test
