// The scorer of the compact layout, which walks the index and so serves every method.
#pragma once

#include "methods/method.hpp"
#include "scoring/id_scorer.hpp"

namespace cnlm {

// Scores words by finding their contexts' counts in the index, and passing those to the method. A model with the fast
// layout also uses this class for distributions.
class TreeScorer final : public IdScorer {
 public:
  // The index and the method must outlive the scorer.
  TreeScorer(const Index& index, const Method& method);

  Word find(std::string_view spelling) const override { return index_.vocabulary().find(spelling); }
  void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const override;
  void predict_tokens(Workspace& work, bool with_lengths) const override;
  double predict_last(Workspace& work) const override;
  const State& sentence_start() const override { return sentence_start_; }
  Prediction step(const State& before, Word word, State& after, Workspace& work) const override;
  Batching batching() const override { return method_.is_slow() ? Batching{.sentences_a_task = 1} : Batching{}; }

  // Returns the state after the words of `history`, which are given oldest first.
  State state_after(std::span<const Word> history, Workspace& work) const;
  // Sets the probability of every word after `state`, with 0 for <s>. `probabilities` has an element for each word id.
  void distribution(const State& state, std::span<double> probabilities, const Runner& runner) const;

 private:
  // Sets the method's probability for each word of a batch, within the limits that `bounded` sets.
  void predict(const Batch& batch, std::span<double> probabilities) const;
  // Sets a distribution by querying each word in turn, for a method that cannot work from followers alone.
  void try_every_word(const State& state, std::span<double> probabilities, const Runner& runner) const;
  // Sets `state` to the state after the words `earlier` and then `word`, given the `suffixes` of that history that
  // occur in the text. `earlier` may be a view of the state's own key.
  void write_state(std::span<const Word> earlier, Word word, std::span<const Level> suffixes, State& state) const;

  const Index& index_;
  const Method& method_;
  FollowerLists followers_{index_};
  size_t history_length_;   // How many of the last words the method reads, and so a state must keep.
  double uniform_;          // The probability of a word under the root's parent.
  double begin_scale_ = 1;  // 1 over the probability of <s> with no context; see `bounded`.
  State sentence_start_;
};

}  // namespace cnlm
