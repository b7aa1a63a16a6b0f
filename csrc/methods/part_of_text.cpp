#include "methods/part_of_text.hpp"

#include "building/index_builder.hpp"

namespace cnlm {

std::shared_ptr<const Image> index_of_part(Text part, const Training& training) {
  const Vocabulary& vocabulary = training.index.vocabulary();
  Sections sections;
  Vocabulary::write(sections.add("vocabulary"), vocabulary.size(), [&](Word word) { return vocabulary[word]; });
  ScratchStore scratch;
  TextWriter packed(scratch, vocabulary.size());
  packed.add(std::span(part).subspan(1));
  part = {};
  write_index(sections, packed.finish(), training.index.order(), Keep::kNothing, {scratch, training.runner});
  return sections.seal();
}

}  // namespace cnlm
