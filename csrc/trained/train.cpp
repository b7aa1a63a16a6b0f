#include "trained/train.hpp"

#include <stdexcept>

#include "index/unpacked.hpp"
#include "layouts/fast/building/fast_builder.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "methods/registry.hpp"

namespace cnlm {
namespace {

constexpr size_t kSampleTokens = 200'000;

const MethodEntry& method_named(std::string_view name, Layout layout) {
  const MethodEntry* method = find_method(name);
  if (method == nullptr) throw std::invalid_argument("there is no method named " + std::string(name));
  if (layout == Layout::kFast && !method->has_fast_layout)
    throw std::invalid_argument("this method has no fast layout; use the compact one");
  return *method;
}

// Returns passages in random order, with the ids of `vocabulary`. A short text is there whole.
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

// They hold on to the bytes, which must be verified.
Sections compact_sections(const Bytes& file) {
  Sections sections;
  for (const Section& section : Reader::sections(Image(file))) {
    if (!is_fast_section(section))
      sections.add(std::string(section.name)).include({section.bytes, file.owner, file.is_expendable});
  }
  return sections;
}

u64 compact_bytes(const Image& image) {
  u64 bytes = 0;
  for (const Section& section : Reader::sections(image)) bytes += is_fast_section(section) ? 0 : section.bytes.size();
  return bytes;
}

Bytes bytes_of(const std::shared_ptr<const Image>& image) { return {image->bytes(), image}; }

std::shared_ptr<const Image> with_tables(const TextCounts& counts, const Executor& executor) {
  Sections tables;
  write_fast_layout(tables, counts, executor);
  Sections sections = compact_sections(executor.scratch.take(kModelInScratch));
  sections.append(std::move(tables));
  trim_heap();
  ScratchWriter out(executor.scratch, kModelInScratch, Use::kDense);
  out.close(sections.write_and_clear(kFirstVersion, [&](std::span<const u8> bytes) {
    executor.runner.report("joining the tables", out.size(), 0);
    out.bytes(bytes);
  }));
  Bytes file = executor.scratch.whole(kModelInScratch);
  executor.scratch.remove(kModelInScratch);
  return Image::open(std::move(file));
}

Needs needs_with_tables(const TextSize& size, u64 memory, Layout layout) {
  const Needs of_index = needs_of_index(size, Executor::kLeastRows);
  const Needs of_tables = layout == Layout::kFast ? needs_of_fast_layout(size) : Needs{};
  const u64 of_words = bytes_of_vocabulary(size) + sizeof(u64) * size.words;
  return {std::max({memory, of_words + of_index.memory, of_tables.memory}),
          std::max(of_index.scratch, of_tables.scratch)};
}

}  // namespace

TextSize size_of_text(const Index& index) {
  TextSize size{index.predicted_tokens(), index.sentences(), index.vocabulary().size(), 0, 0, true};
  for (Word word = 0; word < size.words; ++word) {
    size.word_bytes += index.vocabulary()[word].size();
    size.bytes += word == kBegin ? 0 : index.rows_of(word).size() * WordCode::size_of(word);
  }
  return size;
}

Needs needs_of_training(const TextSize& size, const Recipe& recipe) {
  const MethodEntry& method = method_named(recipe.method, recipe.layout);
  if (size.rows() > kMaxSmallRows && !method.takes_large_text) {
    throw std::invalid_argument("method '" + recipe.method + "' takes up to " + std::to_string(kMaxSmallRows) +
                                " tokens, counting <s> and </s>; use expected, kn or mkn, or a part of the text");
  }
  const u64 of_fitting = bytes_of_vocabulary(size) + sizeof(u64) * size.words + bytes_of_index(size) +
                         method.memory(size.tokens, recipe.options);
  // The caller allows for the buffers that reading and the stages' threads use, and those are free during the fit.
  constexpr u64 kIdleBuffers = 24 << 20;
  return needs_with_tables(size, std::max(Corpus::memory(size) + kIdleBuffers, of_fitting) - kIdleBuffers,
                           recipe.layout);
}

u64 memory_of_unpacking(const TrainedModel& model) {
  return Unpacked::memory(model.index(), compact_bytes(model.image()));
}

Needs needs_of_converting(const TrainedModel& model, Layout layout) {
  if (layout == Layout::kCompact) return {compact_bytes(model.image()), 0};
  return needs_with_tables(size_of_text(model.index()), memory_of_unpacking(model), layout);
}

TrainingResult train(Corpus& corpus, Corpus& dev, const Recipe& recipe, const Executor& executor) {
  const MethodEntry& method = method_named(recipe.method, recipe.layout);
  if (recipe.order < 1 || recipe.order > kMaxOrder) throw std::invalid_argument("the order is out of range");
  corpus.end_sentence(false);
  if (corpus.counts().sentences() == 0)
    throw std::invalid_argument("the training text has no words; give at least one sentence");
  const TextSize size = corpus.size(false);
  needs_of_training(size, recipe);
  const u32 version = size.rows() > kMaxSmallRows ? kVersionOfLargeIndexes : kFirstVersion;

  Sections sections;
  sections.add("metadata").array(recipe.metadata);
  const TextCounts counts = corpus.take(sections.add("vocabulary"), executor);
  const std::vector<Passage> sample =
      PackedText(executor.scratch.whole(kTextInScratch)).sample(counts.tokens, kSampleTokens, executor.runner);
  Executor for_index = executor;
  for_index.memory = executor.memory_past(bytes_of_vocabulary(size) + sizeof(u64) * size.words);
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
  }
  trim_heap();
  if (recipe.layout == Layout::kCompact) return {sections.seal_and_clear(version), repetition};
  executor.scratch.put(kModelInScratch, bytes_of(sections.seal_and_clear(version)));
  return {with_tables(counts, executor), repetition};
}

double copied_share(const TrainedModel& model, Corpus& text, const Runner& runner) {
  return copied_share(model.index(), sample_other_text(text, model.vocabulary(), runner), runner);
}

std::shared_ptr<const Image> convert(const TrainedModel& model, Layout layout, const Executor& executor) {
  const Image& image = model.image();
  method_named(Reader(image, "method").text(), layout);
  image.stream_to([](std::span<const u8>) {});  // That verifies it.
  const auto compact = [&] { return compact_sections(image.file()).seal_and_clear(image.version()); };
  if (layout == Layout::kCompact) return compact();

  const Index& index = model.index();
  needs_of_fast_layout(size_of_text(index));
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
  return with_tables(counts, executor);
}

}  // namespace cnlm
