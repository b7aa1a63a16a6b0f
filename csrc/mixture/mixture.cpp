#include "mixture/mixture.hpp"

#include <algorithm>
#include <stdexcept>

#include "model/logarithms.hpp"

namespace cnlm {
namespace {

constexpr TokenProbability kNoPartYet{kUnknown, 1, 0};

// Writes all that tells the parts' states apart into `recent`, which is what is compared.
void summarise(State& state) {
  state.recent.clear();
  const auto is_empty = [](const State& part) { return part.suffixes.empty() && part.recent.empty(); };
  if (std::ranges::all_of(state.parts, is_empty)) return;
  for (const State& part : state.parts) {
    state.recent.push_back(static_cast<Word>(part.suffixes.size() << 16 | part.recent.size()));
    if (!part.suffixes.empty()) {
      const u64 row = part.suffixes.back().first_row;
      state.recent.insert(state.recent.end(), {static_cast<Word>(row), static_cast<Word>(row >> 32)});
    }
    state.recent.insert(state.recent.end(), part.recent.begin(), part.recent.end());
  }
}

}  // namespace

Mixture::Mixture(std::shared_ptr<const MixtureFile> file, std::vector<std::shared_ptr<const Scorer>> parts)
    : file_(std::move(file)), parts_(std::move(parts)) {
  if (parts_.size() != file_->parts().size()) throw std::invalid_argument("the scorers are not those of the parts");
  for (const auto& part : parts_) sentence_start_.parts.push_back(part->sentence_start());
  summarise(sentence_start_);
}

void Mixture::add(size_t part, const TokenProbability& token, TokenProbability& sum) const {
  const MixtureFile::Part& settings = file_->parts()[part];
  const Word word = token.word == kUnknown ? kUnknown : settings.words[token.word];
  if (word != kUnknown && sum.word == kUnknown) sum = {word, 1, 0};
  if (word != sum.word) return;
  sum.length = std::max(sum.length, token.length);
  sum.probability = std::clamp(sum.probability + settings.weight * token.probability, kLeastProbability, 1.0);
}

void Mixture::probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                            Workspace& work) const {
  const std::vector<TokenProbability>& tokens = work.of_part.tokens;
  for (size_t part = 0; part < parts_.size(); ++part) {
    parts_[part]->probabilities(sentences, ends, work.of_part, work);
    if (part == 0) out.tokens.assign(tokens.size(), kNoPartYet);
    if (tokens.size() != out.tokens.size()) throw std::logic_error("the parts disagree on the tokens");
    for (size_t i = 0; i < tokens.size(); ++i) add(part, tokens[i], out.tokens[i]);
  }
  out.sentence_ends = work.of_part.sentence_ends;
}

void Mixture::score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                    Workspace& work) const {
  probabilities(sentences, ends, work.mixed, work);
  for (size_t begin = 0; const size_t end : work.mixed.sentence_ends) {
    add_scores(std::span(work.mixed.tokens).subspan(begin, end - begin), detail, scores);
    begin = end;
  }
}

TokenScore Mixture::advance(const State& before, std::string_view word, Detail /*detail*/, State& after,
                            Workspace& work) const {
  const State empty;
  const bool has_context = before.parts.size() == parts_.size();
  after.parts.resize(parts_.size());
  TokenProbability sum = kNoPartYet;
  for (size_t part = 0; part < parts_.size(); ++part) {
    const State& context = has_context ? before.parts[part] : empty;
    add(part, TokenProbability::of(parts_[part]->advance(context, word, Detail::kTokens, after.parts[part], work)),
        sum);
  }
  summarise(after);
  return sum.score();
}

Batching Mixture::batching() const {
  Batching least;
  for (const auto& part : parts_)
    least.sentences_a_task = std::min(least.sentences_a_task, part->batching().sentences_a_task);
  return least;
}

}  // namespace cnlm
