#include "model/train.hpp"

#include <stdexcept>

#include "model/registry.hpp"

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
  Index::write(sections, std::move(ranked), recipe.order, runner);
  {
    const std::shared_ptr<const Image> image = sections.seal();
    const Index index(*image);
    Writer& out = sections.add("method");
    out.array(recipe.method);
    method->train(out, {index, recipe.options, sample, sample_dev(dev, index.vocabulary()), runner});
  }
  return sections.seal();
}

}  // namespace cnlm
