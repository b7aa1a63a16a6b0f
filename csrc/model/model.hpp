// A trained model. It never changes, so any number of threads may query it, each with its own Workspace.
#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "model/method.hpp"

namespace cnlm {

// All that the model knows of a history. The default is the empty context.
struct State {
  Suffixes suffixes;
  std::vector<Word> recent;  // What the method reads itself.
};

struct Prediction {
  double probability;
  u32 length;  // Of the longest n-gram that ends in the word and occurs in training, and at least 1.
};

struct Workspace {
  Walker walker;
  std::vector<Word> tokens;
  std::vector<double> probabilities;
  std::vector<u8> lengths;
};

// A <s> where a word should be scores as in lmplz's models: the backoff weights alone.
class Model {
 public:
  explicit Model(std::shared_ptr<const Image> image);

  const Image& image() const { return *image_; }
  const Index& index() const { return index_; }
  const Method& method() const { return *method_; }
  const Vocabulary& vocabulary() const { return index_.vocabulary(); }
  std::string_view metadata() const { return Reader(*image_, "metadata").text(); }

  // Predicts each of `work.tokens` after those before it, into `work.probabilities`.
  void predict_tokens(Workspace& work) const;
  // The same, and fills `work.lengths`.
  void predict_tokens_with_lengths(Workspace& work) const;

  const State& sentence_start() const { return sentence_start_; }
  // `after` may be `before`.
  Prediction advance(const State& before, Word word, State& after, Workspace& work) const;
  State state_after(std::span<const Word> history, Workspace& work) const;

  // The probability of each word id, with 0 for <s>.
  void distribution(const State& state, std::span<double> probabilities, const Runner& runner) const;

 private:
  void predict(const Batch& batch, std::span<double> probabilities) const;
  void predict_windows(Workspace& work, u8* lengths) const;
  void remember(const State& before, Word word, State& after) const;

  std::shared_ptr<const Image> image_;
  Index index_;
  std::unique_ptr<Method> method_;
  size_t history_length_;
  double uniform_;
  double begin_scale_ = 1;
  State sentence_start_;
};

}  // namespace cnlm
