// Scores sentences with the earlier sentences of their document as further context. A DocumentMemory guesses each word
// from what the document has said, and Gates mix those guesses with the probability from any Scorer.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "document/gates.hpp"
#include "scoring/scorer.hpp"

namespace cnlm {

// One document in progress: a model, and a memory of the sentences that have been added.
//
// Copying is cheap, since copies share their memory until one of them is added to. Even `score` writes to that memory,
// so only one thread at a time may use a document and its copies.
class Document {
 public:
  // When the memory holds more tokens than this limit, only the latest kMostTokens / 2 are kept.
  static constexpr size_t kMostTokens = 100'000;

  // Makes an empty document. The scorer and the gates must outlive the document and its copies.
  Document(const Scorer& scorer, const Gates& gates);
  // Returns an empty document with the same scorer and gates, and a memory of its own. Another thread may call `score`
  // or `add` meanwhile.
  Document empty_like() const { return {*scorer_, *gates_}; }

  // Returns the probability of each token of a sentence, given the document so far, without adding the sentence. The
  // results of `score` and `add` last until the next call on this document or on a copy that shares its memory.
  std::span<const TokenProbability> score(std::string_view sentence, Ends ends, Workspace& work);
  // Scores a sentence, after <s> and with its </s>, and adds it to the document. If `examples` is given, appends to it
  // the GateInputs of each token but unknown words and <s>, for fitting gates. Without `examples`, adding the sentence
  // that was just scored with both ends does not score it again.
  std::span<const TokenProbability> add(std::string_view sentence, Workspace& work,
                                        std::vector<GateInputs>* examples = nullptr);
  // Scores a sentence in this document, from the probabilities that the model has already given its tokens. Only
  // `ends.begin` is read, since `tokens` has the </s> if that is to be scored.
  std::span<const TokenProbability> score(std::span<const TokenProbability> tokens, Ends ends);
  // Adds a sentence to this document, from the probabilities that the model has already given its tokens.
  std::span<const TokenProbability> add(std::span<const TokenProbability> tokens,
                                        std::vector<GateInputs>* examples = nullptr);

  // How the document changes the model's distribution of the next word. A word's probability is `scale` times the
  // model's, plus `additions[i]` if the word is `words[i]`.
  struct Adjustment {
    double scale;
    std::vector<Word> words;
    std::vector<double> additions;
  };
  // Returns the adjustment for the word after `context`, which is the start of a sentence as the model has scored it.
  // The context is not added to the document.
  Adjustment adjustment(std::span<const TokenProbability> context, bool begins_sentence);

 private:
  // The data that copies of a document share. The "trial" is the sentence that was scored last. It stays in the memory,
  // after a mark, since it is often added next.
  struct Shared {
    explicit Shared(DocumentMemory empty) : memory(std::move(empty)) {}

    DocumentMemory memory;
    // Whether the memory ends in a trial, which must be taken back before another sentence is scored.
    bool holds_trial = false;
    // The trial's text, if the trial was scored from text with both ends, as `add` would score it.
    std::optional<std::string> trial_text;
    // The results for the last sentence, which `score` and `add` return a view of.
    Probabilities scores;
  };

  // Makes the tokens in `shared_->scores` the trial, in place of any earlier trial, and turns their probabilities from
  // the model's into the document's.
  void try_out(bool begins_sentence, std::vector<GateInputs>* examples);
  // Adds a run of tokens that has no <s> to the memory, and replaces the model's probabilities with the document's.
  void try_out_sentence(std::span<TokenProbability> rest, std::vector<GateInputs>* examples);
  // Scores a sentence with the model, and makes the sentence the trial.
  void try_out(std::string_view sentence, Ends ends, Workspace& work, std::vector<GateInputs>* examples);
  // Makes tokens that the model has already scored the trial.
  void try_out(std::span<const TokenProbability> tokens, bool begins_sentence, std::vector<GateInputs>* examples);
  // Returns a copy of `shared`. Reuses the buffers of the last small document that this thread freed, since touching
  // fresh pages would cost as much as the scoring does.
  static std::shared_ptr<Shared> copy_of(const Shared& shared);
  // Returns a memory with no tokens, which knows the scorer's ids for <s> and </s>.
  DocumentMemory empty_memory() const;
  // Gives this document its own copy of the shared data, if another document uses that data too.
  void own_memory();
  // Makes the trial a lasting part of the document, enforces kMostTokens, and returns the trial's scores.
  std::span<const TokenProbability> keep_trial();

  const Scorer* scorer_;
  const Gates* gates_;
  std::shared_ptr<Shared> shared_;
};

}  // namespace cnlm
