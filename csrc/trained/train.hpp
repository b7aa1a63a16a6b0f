// Makes model files: from text, and from a file of the other layout.
#pragma once

#include <string>

#include "building/corpus.hpp"
#include "building/index_builder.hpp"
#include "methods/method.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {

struct Recipe {
  std::string method;
  u32 order;
  Options options;
  std::string metadata;  // Stored for the Python package, and not read here.
  Layout layout = Layout::kCompact;
};

struct TrainingResult {
  std::shared_ptr<const Image> image;  // It may be mapped from a file that is no longer on the scratch store.
  Repetition repetition;
};

TextSize size_of_text(const Index& index);
// These throw std::invalid_argument if the method or the layout cannot take such a text.
Needs needs_of_training(const TextSize& size, const Recipe& recipe);
Needs needs_of_converting(const TrainedModel& model, Layout layout);
u64 memory_of_unpacking(const TrainedModel& model);

// Takes the text out of `corpus`, whose scratch is the executor's. `dev` may be empty.
TrainingResult train(Corpus& corpus, Corpus& dev, const Recipe& recipe, const Executor& executor);

// The share of a text's tokens that have a copy in the model's training text. A long text is sampled.
double copied_share(const TrainedModel& model, Corpus& text, const Runner& runner);

// The file that training in that layout would have given.
std::shared_ptr<const Image> convert(const TrainedModel& model, Layout layout, const Executor& executor);

// For another process's executor. The jobs must rise.
void run_jobs(ScratchStore& scratch, std::string_view stage, std::string_view settings, std::span<const size_t> jobs);

}  // namespace cnlm
