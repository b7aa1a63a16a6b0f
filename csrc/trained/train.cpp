#include "trained/train.hpp"

#include <stdexcept>

#include "index/unpacked.hpp"
#include "layouts/fast/table_builder.hpp"
#include "layouts/fast/tables.hpp"
#include "methods/registry.hpp"

namespace cnlm {
namespace {

constexpr size_t kSampleTokens = 200'000;

std::vector<Passage> sample_dev(const Corpus& dev, const Vocabulary& vocabulary) {
  std::vector<Passage> passages = sample_passages(dev.text(), kSampleTokens);
  for (Passage& passage : passages) {
    for (Word& word : passage.tokens) word = vocabulary.find(dev.words()[word]);
  }
  return passages;
}

std::vector<Section> compact_sections(const Image& image) {
  image.verify_all();
  std::vector<Section> sections = Reader::sections(image);
  std::erase_if(sections, is_fast_section);
  return sections;
}

std::shared_ptr<const Image> with_tables(const Model& model, SortedText sorted, const Runner& runner) {
  Sections tables;
  write_tables(tables, model.index(), model.method(), std::move(sorted), runner);
  trim_heap();
  return tables.seal(compact_sections(model.image()));
}

}  // namespace

std::shared_ptr<const Image> train(Corpus& corpus, const Corpus& dev, const Recipe& recipe, const Runner& runner) {
  const MethodEntry* method = find_method(recipe.method);
  if (method == nullptr) throw std::invalid_argument("there is no method named " + recipe.method);
  if (recipe.order < 1 || recipe.order > kMaxOrder) throw std::invalid_argument("the order is out of range");
  corpus.end_sentence(false);
  if (corpus.sentences() == 0)
    throw std::invalid_argument("the training text has no words; give at least one sentence");

  Sections sections;
  sections.add("metadata").array(recipe.metadata);
  RankedText ranked = corpus.take(sections.add("vocabulary"), runner);
  const std::vector<Passage> sample = sample_passages(ranked.text, kSampleTokens);
  SortedText sorted;
  Index::write(sections, std::move(ranked), recipe.order, runner, recipe.layout == Layout::kFast ? &sorted : nullptr);
  {
    const std::shared_ptr<const Image> image = sections.seal();
    const Index index(*image);
    Writer& out = sections.add("method");
    out.array(recipe.method);
    method->train(out, {index, recipe.options, sample, sample_dev(dev, index.vocabulary()), runner});
  }
  if (recipe.layout == Layout::kCompact) return sections.seal();
  const Model compact(std::exchange(sections, {}).seal());
  return with_tables(compact, std::move(sorted), runner);
}

std::shared_ptr<const Image> convert(const Model& model, Layout layout, const Runner& runner) {
  if (layout == Layout::kCompact) return Sections().seal(compact_sections(model.image()));
  require_fast_layout(model.method());
  model.image().verify_all();
  Text text = Unpacked(model.index()).text();
  const u32 sentences = model.index().sentences();
  require_intact(sentences > 0 && text.size() - 1 + sentences == model.index().rows(),
                 "the text disagrees with its counts");
  const std::vector<u32> counts = count_words(text, model.vocabulary().size());
  for (Word word = 0; word < counts.size(); ++word)
    require_intact(counts[word] == model.index().rows_of(word).size(), "the text disagrees with its counts");
  return with_tables(model, sort_contexts(std::move(text), counts, runner), runner);
}

}  // namespace cnlm
