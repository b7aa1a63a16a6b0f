#include "trained/needs.hpp"

#include <stdexcept>

#include "building/corpus.hpp"
#include "building/index_builder.hpp"
#include "index/unpacked.hpp"
#include "layouts/fast/building/fast_builder.hpp"
#include "layouts/fast/fast_layout.hpp"
#include "search/row_samples.hpp"

namespace cnlm {
namespace {

// Returns the size of a model file's sections, leaving out those that only the fast layout has.
u64 compact_bytes(const Image& image) {
  u64 bytes = 0;
  for (const Section& section : Reader::sections(image)) bytes += is_fast_section(section) ? 0 : section.bytes.size();
  return bytes;
}

// Returns the needs of a task that runs the index's stages, then the fast layout's if `layout` is fast, and whose other
// steps take at most `other_memory`.
Needs needs_of_building(const TextSize& size, u64 other_memory, Layout layout) {
  const Needs of_index = needs_of_index(size, Executor::kLeastRows);
  const Needs of_fast_layout = layout == Layout::kFast ? needs_of_fast_layout(size) : Needs{};
  return {std::max({other_memory, memory_of_words(size) + of_index.memory, of_fast_layout.memory}),
          std::max(of_index.scratch, of_fast_layout.scratch)};
}

}  // namespace

TextSize size_of_text(const Index& index) {
  TextSize size{.tokens = index.predicted_tokens(),
                .sentences = index.sentences(),
                .words = index.vocabulary().size(),
                .has_long_sentences = true};
  for (Word word = 0; word < size.words; ++word) {
    size.word_bytes += index.vocabulary()[word].size();
    size.bytes += word == kBegin ? 0 : index.rows_of(word).size() * WordCode::size_of(word);
  }
  return size;
}

u64 memory_of_words(const TextSize& size) {
  const u64 counts = sizeof(u64) * size.words;
  return bytes_of_vocabulary(size) + counts;
}

u64 memory_of_unpacking(const TrainedModel& model) {
  return Unpacked::memory(model.index(), compact_bytes(model.image()));
}

Needs needs_of_training(const TextSize& size, const Recipe& recipe) {
  const MethodEntry& method = method_named(recipe.method, recipe.layout);
  if (size.rows() > kMaxSmallRows && !method.takes_large_text) {
    throw std::invalid_argument("method '" + recipe.method + "' takes up to " + std::to_string(kMaxSmallRows) +
                                " tokens, counting <s> and </s>; use expected, kn or mkn, or a part of the text");
  }
  // The caller adds an allowance for the buffers of reading and of the stages' threads. Those buffers are not in use
  // during the fit, so this much of the fit's memory is already paid for.
  constexpr u64 kIdleBuffers = 24 << 20;
  const u64 past_index = std::max(method.memory(size.tokens, recipe.options), RowSamples::memory(size.rows()));
  const u64 of_fitting = memory_of_words(size) + bytes_of_index(size) + past_index;
  const u64 of_fitting_past_buffers = of_fitting - std::min(of_fitting, kIdleBuffers);
  return needs_of_building(size, std::max(Corpus::memory(size), of_fitting_past_buffers), recipe.layout);
}

Needs needs_of_converting(const TrainedModel& model, Layout layout) {
  if (layout == Layout::kCompact) return {compact_bytes(model.image()), 0};
  return needs_of_building(size_of_text(model.index()), memory_of_unpacking(model), layout);
}

}  // namespace cnlm
