#include "document/document.hpp"

#include <algorithm>

#include "scoring/logarithms.hpp"

namespace cnlm {
namespace {

constexpr size_t kTokensAtOnce = DocumentMemory::kTokensAtOnce;

}  // namespace

Document::Document(const Scorer& scorer, const Gates& gates)
    : scorer_(&scorer), gates_(&gates), shared_(copy_of(Shared(empty_memory()))) {}

std::shared_ptr<Document::Shared> Document::copy_of(const Shared& shared) {
  // A larger document's buffers are freed, so that an idle thread holds little memory.
  constexpr size_t kMostTokensSpared = 10'000;
  static thread_local std::unique_ptr<Shared> spare;
  if (spare) {
    *spare = shared;
  } else {
    spare = std::make_unique<Shared>(shared);
  }
  return {spare.release(), [](Shared* unused) {
            std::unique_ptr<Shared> owned(unused);
            if (unused->memory.tokens().size() <= kMostTokensSpared) spare = std::move(owned);
          }};
}

DocumentMemory Document::empty_memory() const {
  Workspace work;
  const auto id_of = [&](Word special) {
    State state;
    return scorer_->advance(state, kSpecialWords[special], Detail::kTokens, state, work).word;
  };
  return {id_of(kBegin), id_of(kEnd)};
}

void Document::try_out(bool begins_sentence, std::vector<GateInputs>* examples) {
  DocumentMemory& memory = shared_->memory;
  if (std::exchange(shared_->holds_trial, false)) memory.take_back();
  memory.mark();
  shared_->holds_trial = true;
  const auto is_begin = [&](const TokenProbability& token) { return memory.is_begin(token.word); };
  // A literal <s> keeps the model's score, and begins a sentence, as it does for the model. The memory keeps the last
  // words as context only where a sentence follows the end of another.
  std::span<TokenProbability> rest = shared_->scores.tokens;
  for (bool follows_an_end = begins_sentence || (!rest.empty() && is_begin(rest[0]));;) {
    memory.begin_sentence();
    if (!follows_an_end) memory.forget_context();
    const auto sentence = rest.first(static_cast<size_t>(std::ranges::find_if(rest, is_begin) - rest.begin()));
    try_out_sentence(sentence, examples);
    if (sentence.size() == rest.size()) return;
    if (!sentence.empty()) follows_an_end = memory.is_end(sentence.back().word);
    rest = rest.subspan(sentence.size() + 1);
  }
}

void Document::try_out_sentence(std::span<TokenProbability> rest, std::vector<GateInputs>* examples) {
  DocumentMemory& memory = shared_->memory;
  std::array<GateInputs, kTokensAtOnce> inputs;  // NOLINT(*-member-init)
  while (!rest.empty()) {
    const auto some = rest.first(std::min(kTokensAtOnce, rest.size()));
    rest = rest.subspan(some.size());
    memory.add(some, inputs);
    std::array<double, kTokensAtOnce> probabilities;  // NOLINT(*-member-init)
    gates_->predict(std::span(inputs).first(some.size()), probabilities);
    for (size_t i = 0; i < some.size(); ++i) {
      some[i].probability = std::max(probabilities[i], kLeastProbability);
      if (examples != nullptr && some[i].word != kUnknown) examples->push_back(inputs[i]);
    }
  }
}

void Document::try_out(std::string_view sentence, Ends ends, Workspace& work, std::vector<GateInputs>* examples) {
  shared_->trial_text.reset();
  scorer_->probabilities(std::array{sentence}, ends, shared_->scores, work);
  try_out(ends.begin, examples);
  if (ends.begin && ends.end) shared_->trial_text = sentence;
}

void Document::try_out(std::span<const TokenProbability> tokens, bool begins_sentence,
                       std::vector<GateInputs>* examples) {
  shared_->trial_text.reset();
  shared_->scores.tokens.assign(tokens.begin(), tokens.end());
  try_out(begins_sentence, examples);
}

std::span<const TokenProbability> Document::score(std::string_view sentence, Ends ends, Workspace& work) {
  try_out(sentence, ends, work, nullptr);
  return shared_->scores.tokens;
}

std::span<const TokenProbability> Document::score(std::span<const TokenProbability> tokens, Ends ends) {
  try_out(tokens, ends.begin, nullptr);
  return shared_->scores.tokens;
}

std::span<const TokenProbability> Document::add(std::string_view sentence, Workspace& work,
                                                std::vector<GateInputs>* examples) {
  own_memory();
  if (shared_->trial_text != sentence || examples != nullptr) try_out(sentence, {}, work, examples);
  return keep_trial();
}

std::span<const TokenProbability> Document::add(std::span<const TokenProbability> tokens,
                                                std::vector<GateInputs>* examples) {
  own_memory();
  try_out(tokens, true, examples);
  return keep_trial();
}

void Document::own_memory() {
  if (shared_.use_count() > 1) shared_ = copy_of(*shared_);
}

std::span<const TokenProbability> Document::keep_trial() {
  shared_->holds_trial = false;
  shared_->trial_text.reset();
  if (const auto tokens = shared_->memory.tokens(); tokens.size() > kMostTokens) {
    DocumentMemory recent = empty_memory();
    std::array<GateInputs, kTokensAtOnce> unused;  // NOLINT(*-member-init)
    for (size_t first = tokens.size() - kMostTokens / 2; first < tokens.size(); first += kTokensAtOnce) {
      recent.add(tokens.subspan(first, std::min(kTokensAtOnce, tokens.size() - first)), unused);
    }
    shared_->memory = std::move(recent);
  }
  return shared_->scores.tokens;
}

Document::Adjustment Document::adjustment(std::span<const TokenProbability> context, bool begins_sentence) {
  try_out(context, begins_sentence, nullptr);
  const DocumentMemory& memory = shared_->memory;
  // No guess ever gives the unknown word a share, so mixing it with a model's probability of 1 yields the scale.
  GateInputs certain = memory.inputs_to(kUnknown);
  certain.model_probability = 1;
  const LaneArray odds = gates_->odds(certain);
  Adjustment adjustment{Gates::predict(odds, certain), memory.words(), {}};
  for (const Word word : adjustment.words) {
    GateInputs inputs = memory.inputs_to(word);
    inputs.model_probability = 0;
    adjustment.additions.push_back(Gates::predict(odds, inputs));
  }
  return adjustment;
}

}  // namespace cnlm
