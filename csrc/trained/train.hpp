// Makes model files: from text, and from a file of the other layout.
#pragma once

#include <string_view>

#include "building/corpus.hpp"
#include "trained/needs.hpp"
#include "trained/recipe.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {

struct TrainingResult {
  std::shared_ptr<const Image> image;  // It may be mapped from a file that is no longer on the scratch store.
  Repetition repetition;
};

// Takes the text out of `corpus`, whose scratch is the executor's. `dev` may be empty.
TrainingResult train(Corpus& corpus, Corpus& dev, const Recipe& recipe, const Executor& executor);

// The share of a text's tokens that have a copy in the model's training text. A long text is sampled.
double copied_share(const TrainedModel& model, Corpus& text, const Runner& runner);

// The file that training in that layout would have given.
std::shared_ptr<const Image> convert(const TrainedModel& model, Layout layout, const Executor& executor);

// For another process's executor. The jobs must rise.
void run_jobs(ScratchStore& scratch, std::string_view stage, std::string_view settings, std::span<const size_t> jobs);

}  // namespace cnlm
