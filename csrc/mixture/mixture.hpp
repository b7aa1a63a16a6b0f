// A weighted sum of models, over the union of their words. A word gets nothing from a part that lacks it, and the
// unknown word gets what each part gives its own. So the mixture sums to 1 if the parts do.
#pragma once

#include "mixture/mixture_file.hpp"
#include "scoring/model.hpp"
#include "words/spellings.hpp"

namespace cnlm {

// An open mixture, which is its own scorer.
class Mixture final : public Model, public Scorer {
 public:
  // Opens a mixture's file, and each of its parts by `open_part`. Throws FormatError if any is damaged.
  Mixture(const std::shared_ptr<const Image>& image, const std::function<std::shared_ptr<Model>(Bytes)>& open_part);

  const MixtureFile& contents() const { return contents_; }
  // Returns the models that are mixed, in the order of the file's parts.
  std::span<const std::shared_ptr<Model>> models() const { return models_; }

  const Scorer& scorer() const override { return *this; }
  // The counts are the greatest that any one part has, since those of the union are not known without merging.
  ModelFacts facts() const override;
  std::vector<std::string_view> spellings() const override { return spellings_of(contents_.vocabulary()); }
  void write_ngrams(NgramSink& sink, const Runner& runner) const override;

  bool knows(std::string_view word) const override { return contents_.vocabulary().find(word) != kUnknown; }
  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const override;
  void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                     Workspace& work) const override;
  const State& sentence_start() const override { return sentence_start_; }
  TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                     Workspace& work) const override;
  Batching batching() const override;

 private:
  // Adds one part's weighted probability of a token to the sum over the parts. A part that lacks the word adds nothing,
  // unless all parts lack it.
  void add(size_t part, const TokenProbability& token, TokenProbability& sum) const;

  MixtureFile contents_;
  std::vector<std::shared_ptr<Model>> models_;
  std::vector<const Scorer*> parts_;  // The scorer of each model.
  State sentence_start_;
};

}  // namespace cnlm
