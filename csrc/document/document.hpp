// A model with the earlier sentences of a document as further context.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "document/gates.hpp"
#include "scoring/scorer.hpp"

namespace cnlm {

// Copies share their memory until one is added to, and scoring uses that memory for scratch. So one thread at a
// time may use a document and its copies.
class Document {
 public:
  // Past this, the older half is forgotten.
  static constexpr size_t kMostTokens = 100'000;

  // Both must outlive it.
  Document(const Scorer& scorer, const Gates& gates);

  // The results last until the next call.
  std::span<const TokenProbability> score(std::string_view sentence, Ends ends, Workspace& work);
  std::span<const TokenProbability> add(std::string_view sentence, Workspace& work,
                                        std::vector<GateInputs>* examples = nullptr);
  // The same for a sentence that the model has scored.
  std::span<const TokenProbability> score(std::span<const TokenProbability> tokens, Ends ends);
  std::span<const TokenProbability> add(std::span<const TokenProbability> tokens,
                                        std::vector<GateInputs>* examples = nullptr);

  // After the start of a sentence, a word's probability is `scale` times the model's, plus any addition.
  struct Adjustment {
    double scale;
    std::vector<Word> words;
    std::vector<double> additions;
  };
  Adjustment adjustment(std::span<const TokenProbability> context, bool begins_sentence);

 private:
  struct Shared {
    explicit Shared(DocumentMemory empty) : memory(std::move(empty)) {}

    DocumentMemory memory;
    // The last sentence that was scored stays in the memory, since it is often added next.
    bool holds_trial = false;
    std::optional<std::string> trial_text;
    Probabilities scores;
  };

  void try_out(bool begins_sentence, std::vector<GateInputs>* examples);
  void try_out_sentence(std::span<TokenProbability> rest, std::vector<GateInputs>* examples);
  void try_out(std::string_view sentence, Ends ends, Workspace& work, std::vector<GateInputs>* examples);
  void try_out(std::span<const TokenProbability> tokens, bool begins_sentence, std::vector<GateInputs>* examples);
  static std::shared_ptr<Shared> copy_of(const Shared& shared);
  DocumentMemory empty_memory() const;
  void own_memory();
  std::span<const TokenProbability> keep_trial();

  const Scorer* scorer_;
  const Gates* gates_;
  std::shared_ptr<Shared> shared_;
};

}  // namespace cnlm
