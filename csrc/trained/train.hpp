// Makes model files, by training on text or by converting a file of the other layout. This is where the stages in
// building/ and layouts/fast/building/ are run in turn.
#pragma once

#include <string_view>

#include "building/corpus.hpp"
#include "trained/needs.hpp"
#include "trained/recipe.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {

// A newly trained model file, and what training measured of how its text repeats itself.
struct TrainingResult {
  // The model file. It may be mapped from a scratch file that the scratch store no longer lists.
  std::shared_ptr<const Image> image;
  Repetition repetition;
};

// Builds the index of `corpus`, fits the recipe's method, and returns the model file in the recipe's layout.
//
// The text is taken out of `corpus`, which must use the executor's scratch store. `dev` is held-out text for the
// methods that use it, and may be empty. Throws std::invalid_argument if the recipe is not valid, or if the text is
// empty or too long for the recipe.
TrainingResult train(Corpus& corpus, Corpus& dev, const Recipe& recipe, const Executor& executor);

// Returns the share, from 0 to 1, of the tokens of `text` that have a copy in the model's training text. A long text is
// sampled.
double copied_share(const TrainedModel& model, Corpus& text, const Runner& runner);

// Returns the file that training would have given, had it been asked for `layout`. Throws std::invalid_argument if the
// model's method or text cannot have that layout, and FormatError if the model's file is damaged.
std::shared_ptr<const Image> convert(const TrainedModel& model, Layout layout, const Executor& executor);

// Runs some jobs of the stage named `stage` on this thread. A cluster's worker calls it with what another process's
// Executor sent. `jobs` must be in increasing order. Throws std::invalid_argument if there is no such stage.
void run_jobs(ScratchStore& scratch, std::string_view stage, std::string_view settings, std::span<const size_t> jobs);

}  // namespace cnlm
