// Scores by walking the index, which serves every method. This is the compact layout.
#pragma once

#include "methods/method.hpp"
#include "scoring/id_scorer.hpp"

namespace cnlm {

class TreeScorer final : public IdScorer {
 public:
  // Both must outlive it.
  TreeScorer(const Index& index, const Method& method);

  Word find(std::string_view spelling) const override { return index_.vocabulary().find(spelling); }
  void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const override;
  void predict_tokens(Workspace& work, bool with_lengths) const override;
  double predict_last(Workspace& work) const override;
  const State& sentence_start() const override { return sentence_start_; }
  Prediction step(const State& before, Word word, State& after, Workspace& work) const override;
  Batching batching() const override { return method_.is_slow() ? Batching{.sentences_a_task = 1} : Batching{}; }

  // Returns the state after these words, which are given oldest first.
  State state_after(std::span<const Word> history, Workspace& work) const;
  // The probability of each word id, with 0 for <s>.
  void distribution(const State& state, std::span<double> probabilities, const Runner& runner) const;

 private:
  void predict(const Batch& batch, std::span<double> probabilities) const;
  void try_every_word(const State& state, std::span<double> probabilities, const Runner& runner) const;
  // Sets the state after `earlier` and `word`, whose `suffixes` are known. `earlier` may be the state's own words.
  void write_state(std::span<const Word> earlier, Word word, std::span<const Level> suffixes, State& state) const;

  const Index& index_;
  const Method& method_;
  FollowerLists followers_{index_};
  size_t history_length_;
  double uniform_;
  double begin_scale_ = 1;
  State sentence_start_;
};

}  // namespace cnlm
