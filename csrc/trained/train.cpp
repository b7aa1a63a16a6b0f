#include "trained/train.hpp"

#include <stdexcept>

#include "building/index_builder.hpp"
#include "index/unpacked.hpp"
#include "layouts/fast/building/fast_builder.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "search/row_samples.hpp"

namespace cnlm {
namespace {

// The number of tokens that are sampled from a text, to fit a method on or to measure.
constexpr size_t kSampleTokens = 200'000;

// Returns a sample of about kSampleTokens tokens of `other`, or all of a shorter text, as passages in random order. The
// passages have the ids of `vocabulary`.
std::vector<Passage> sample_other_text(Corpus& other, const Vocabulary& vocabulary, const Runner& runner) {
  ScratchStore scratch;
  TextWriter text(scratch, other.words().size());
  other.for_each_sentence([&](std::span<const Word> words) { text.add(words); });
  const u64 tokens = text.finish().tokens;
  std::vector<Passage> passages = PackedText(scratch.whole(kTextInScratch)).sample(tokens, kSampleTokens, runner);
  for (Passage& passage : passages) {
    for (Word& word : passage.tokens) word = vocabulary.find(other.words()[word]);
  }
  return passages;
}

// Returns the sections of a model file that the compact layout has. They share the bytes of `file`, whose checksums the
// caller must have verified.
Sections compact_sections(const Bytes& file) {
  Sections sections;
  for (const Section& section : Reader::sections(Image(file))) {
    if (!is_fast_section(section))
      sections.add(std::string(section.name)).include({section.bytes, file.owner, file.is_expendable});
  }
  return sections;
}

// Returns a view of a whole image, which keeps the image alive.
Bytes bytes_of(const std::shared_ptr<const Image>& image) { return {image->bytes(), image}; }

// Builds the fast layout for the compact model on the scratch store, and returns a file with the sections of both. The
// scratch store must hold what `write_fast_layout` reads.
std::shared_ptr<const Image> add_fast_layout(const TextCounts& counts, u32 version, const Executor& executor) {
  Sections fast_sections;
  write_fast_layout(fast_sections, counts, executor);
  Sections sections = compact_sections(executor.scratch.take(kModelInScratch));
  sections.append(std::move(fast_sections));
  trim_heap();
  ScratchWriter out(executor.scratch, kModelInScratch, Use::kDense);
  out.close(sections.write_and_clear(version, [&](std::span<const u8> bytes) {
    executor.runner.report("joining the tables", out.size(), 0);
    out.bytes(bytes);
  }));
  Bytes file = executor.scratch.whole(kModelInScratch);
  executor.scratch.remove(kModelInScratch);
  return Image::open(std::move(file));
}

}  // namespace

TrainingResult train(Corpus& corpus, Corpus& dev, const Recipe& recipe, const Executor& executor) {
  const MethodEntry& method = method_named(recipe.method, recipe.layout);
  if (recipe.order < 1 || recipe.order > kMaxOrder) throw std::invalid_argument("the order is out of range");
  corpus.end_sentence(false);
  if (corpus.counts().sentences() == 0)
    throw std::invalid_argument("the training text has no words; give at least one sentence");
  const TextSize size = corpus.size(false);
  needs_of_training(size, recipe);  // Called only to throw if the text is too long.
  const u32 version = kVersionOfCodedNodes;

  Sections sections;
  sections.add("metadata").array(recipe.metadata);
  const TextCounts counts = corpus.take(sections.add("vocabulary"), executor);
  const std::vector<Passage> sample =
      PackedText(executor.scratch.whole(kTextInScratch)).sample(counts.tokens, kSampleTokens, executor.runner);
  Executor for_index = executor;
  for_index.memory = executor.memory_past(memory_of_words(size));
  write_index(sections, counts, recipe.order, recipe.layout == Layout::kFast ? Keep::kPositions : Keep::kNothing,
              for_index);
  Repetition repetition;
  {
    const std::shared_ptr<const Image> image = sections.seal_and_clear(version);
    trim_heap();
    const Index index(*image);
    sections = compact_sections(bytes_of(image).expendable());
    Writer& out = sections.add("method");
    out.array(recipe.method);
    repetition = measure_repetition(index, sample, executor.runner);
    const std::vector<Passage> dev_sample = sample_other_text(dev, index.vocabulary(), executor.runner);
    method.train(out, {index, recipe.options, sample, dev_sample, executor.runner, repetition});
    trim_heap();
    // The array that speeds this up takes less than sorting did with memory to spare, so it seldom sets the peak.
    const u64 in_use = memory_of_words(size) + image->bytes().size() + RowSamples::memory(index.rows());
    const u64 spare_bytes = executor.memory_past(in_use) / 2;
    if (recipe.samples_rows) RowSamples::add_section(sections, index, spare_bytes, executor.runner);
  }
  trim_heap();
  if (recipe.layout == Layout::kCompact) return {sections.seal_and_clear(version), repetition};
  executor.scratch.put(kModelInScratch, bytes_of(sections.seal_and_clear(version)));
  return {add_fast_layout(counts, version, executor), repetition};
}

double copied_share(const TrainedModel& model, Corpus& text, const Runner& runner) {
  return copied_share(model.index(), sample_other_text(text, model.vocabulary(), runner), runner);
}

std::shared_ptr<const Image> convert(const TrainedModel& model, Layout layout, const Executor& executor) {
  const Image& image = model.image();
  method_named(Reader(image, "method").text(), layout);
  image.stream_to([](std::span<const u8>) {});  // Streaming the image verifies its checksums.
  const auto compact = [&] { return compact_sections(image.file()).seal_and_clear(image.version()); };
  if (layout == Layout::kCompact) return compact();

  // The fast layout is built from the text and its sorted rows, so read the text back from the index and sort it again.
  const Index& index = model.index();
  needs_of_fast_layout(size_of_text(index));  // Called only to throw if the text is too long.
  executor.scratch.put(kModelInScratch, bytes_of(compact()));
  TextWriter text(executor.scratch, index.vocabulary().size());
  Unpacked(index, executor.runner)
      .for_each_sentence([&](std::span<const Word> words) { text.add(words); }, executor.runner);
  const TextCounts counts = text.finish();
  require_intact(counts.sentences() > 0, "the text disagrees with its counts");
  for (Word word = 0; word < counts.of_words.size(); ++word)
    require_intact(counts.of_words[word] == index.rows_of(word).size(), "the text disagrees with its counts");
  image.release_pages();
  sort_rows(counts, index.order(), Keep::kOnlyPositions, executor);
  return add_fast_layout(counts, image.version(), executor);
}

}  // namespace cnlm
