// A weighted sum of models, over the union of their words. A word gets nothing from a part that lacks it, and the
// unknown word gets what each part gives its own. So the mixture sums to 1 if the parts do.
#pragma once

#include "mixture/mixture_file.hpp"
#include "scoring/scorer.hpp"

namespace cnlm {

class Mixture final : public Scorer {
 public:
  // There is a scorer for each of the file's parts, and none is a mixture.
  Mixture(std::shared_ptr<const MixtureFile> file, std::vector<std::shared_ptr<const Scorer>> parts);

  const MixtureFile& file() const { return *file_; }

  bool knows(std::string_view word) const override { return file_->vocabulary().find(word) != kUnknown; }
  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const override;
  void probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                     Workspace& work) const override;
  const State& sentence_start() const override { return sentence_start_; }
  TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                     Workspace& work) const override;
  Batching batching() const override;

 private:
  void add(size_t part, const TokenProbability& token, TokenProbability& sum) const;

  std::shared_ptr<const MixtureFile> file_;
  std::vector<std::shared_ptr<const Scorer>> parts_;
  State sentence_start_;
};

}  // namespace cnlm
