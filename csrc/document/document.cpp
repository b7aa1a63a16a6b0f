#include "document/document.hpp"

#include <cmath>
#include <numbers>

namespace cnlm {
namespace {

// Few enough that their clues stay in the cache.
constexpr size_t kTokensAtOnce = 32;

}  // namespace

Document::Document(const Scorer& scorer, const Gates& gates)
    : scorer_(&scorer), gates_(&gates), shared_(copy_of(Shared(empty_memory()))) {}

// The last document's room is used again, since fresh pages would cost as much as the scoring does.
std::shared_ptr<Document::Shared> Document::copy_of(const Shared& shared) {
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
  State state;
  return {scorer_->advance(state, kSpecialWords[kBegin], Detail::kTokens, state, work).word,
          scorer_->class_affinities()};
}

// Turns the model's scores, in `shared_->scores`, into the document's.
void Document::try_out(bool begins_sentence, std::vector<Clues>* examples) {
  DocumentMemory& memory = shared_->memory;
  std::vector<Clues>& clues = shared_->clues;
  if (std::exchange(shared_->holds_trial, false)) memory.take_back();
  memory.mark();
  shared_->holds_trial = true;
  memory.begin_sentence();
  if (!begins_sentence) memory.forget_context();
  clues.resize(kTokensAtOnce);
  for (std::span<TokenScore> rest = shared_->scores.tokens; !rest.empty();) {
    const auto some = rest.first(std::min(kTokensAtOnce, rest.size()));
    rest = rest.subspan(some.size());
    std::array<SeenToken, kTokensAtOnce> seen;  // NOLINT(*-member-init)
    for (size_t i = 0; i < some.size(); ++i)
      seen[i] = {some[i].word, some[i].length, std::exp(std::clamp(some[i].log10, -300.0, 0.0) * std::numbers::ln10)};
    memory.add(std::span(seen).first(some.size()), clues);
    std::array<double, kTokensAtOnce> probabilities;  // NOLINT(*-member-init)
    gates_->predict(std::span(clues).first(some.size()), probabilities);
    for (size_t i = 0; i < some.size(); ++i) {
      some[i].log10 = std::log(probabilities[i]) * std::numbers::log10e;
      if (examples != nullptr && some[i].word != kUnknown) examples->push_back(clues[i]);
    }
  }
}

void Document::try_out(std::string_view sentence, Ends ends, Workspace& work, std::vector<Clues>* examples) {
  shared_->trial_text.reset();
  shared_->scores.sentences.clear();
  shared_->scores.tokens.clear();
  scorer_->score(std::array{sentence}, ends, Detail::kTokens, shared_->scores, work);
  try_out(ends.begin, examples);
  if (ends.begin && ends.end) shared_->trial_text = sentence;
}

void Document::try_out(std::span<const TokenScore> tokens, bool begins_sentence, std::vector<Clues>* examples) {
  shared_->trial_text.reset();
  shared_->scores.tokens.assign(tokens.begin(), tokens.end());
  try_out(begins_sentence, examples);
}

std::span<const TokenScore> Document::score(std::string_view sentence, Ends ends, Workspace& work) {
  try_out(sentence, ends, work, nullptr);
  return shared_->scores.tokens;
}

std::span<const TokenScore> Document::score(std::span<const TokenScore> tokens, Ends ends) {
  try_out(tokens, ends.begin, nullptr);
  return shared_->scores.tokens;
}

std::span<const TokenScore> Document::add(std::string_view sentence, Workspace& work, std::vector<Clues>* examples) {
  own_memory();
  if (shared_->trial_text != sentence || examples != nullptr) try_out(sentence, {}, work, examples);
  return keep_trial();
}

std::span<const TokenScore> Document::add(std::span<const TokenScore> tokens, std::vector<Clues>* examples) {
  own_memory();
  try_out(tokens, true, examples);
  return keep_trial();
}

void Document::own_memory() {
  if (shared_.use_count() > 1) shared_ = copy_of(*shared_);
}

std::span<const TokenScore> Document::keep_trial() {
  shared_->holds_trial = false;
  shared_->trial_text.reset();
  if (const auto tokens = shared_->memory.tokens(); tokens.size() > kMostTokens) {
    DocumentMemory recent = empty_memory();
    for (size_t first = tokens.size() - kMostTokens / 2; first < tokens.size(); first += kTokensAtOnce) {
      recent.add(tokens.subspan(first, std::min(kTokensAtOnce, tokens.size() - first)), shared_->clues);
    }
    shared_->memory = std::move(recent);
  }
  return shared_->scores.tokens;
}

Document::Adjustment Document::adjustment(std::span<const TokenScore> context, bool begins_sentence) {
  try_out(context, begins_sentence, nullptr);
  const DocumentMemory& memory = shared_->memory;
  Clues clues{};
  memory.describe(clues);
  const Gates::Mixture mixture = gates_->mixture(clues);
  Adjustment adjustment{1 / mixture.total, memory.words(), {}};
  for (const Word word : adjustment.words)
    adjustment.additions.push_back(mixture.probability(0, memory.shares_of(word)));
  return adjustment;
}

SentenceScore sum_of_tokens(std::span<const TokenScore> tokens) {
  SentenceScore sum{0, tokens.size(), 0, 0};
  for (const TokenScore& token : tokens) {
    sum.log10 += token.log10;
    sum.unknown += token.word == kUnknown ? 1 : 0;
    sum.unknown_log10 += token.word == kUnknown ? token.log10 : 0;
  }
  return sum;
}

}  // namespace cnlm
