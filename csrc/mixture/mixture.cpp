#include "mixture/mixture.hpp"

#include <algorithm>
#include <stdexcept>

#include "mixture/merging.hpp"
#include "scoring/logarithms.hpp"

namespace cnlm {
namespace {

constexpr TokenProbability kNoPartYet{kUnknown, 1, 0};

struct MixtureSpace {
  Probabilities of_part;
  Probabilities mixed;
  std::vector<State> states;  // One for each part.
};

// Sets a mixture's State to its parts' States end to end: the key holds their keys, and the cache their caches. In the
// key, each part's is preceded by its length and by the bytes of its cache. Those follow from the part's key, so they
// never tell equal states apart.
void join_states(std::span<const State> parts, State& state) {
  state.key.clear();
  size_t bytes = 0;
  if (std::ranges::any_of(parts, [](const State& part) { return !part.key.empty(); })) {
    for (const State& part : parts) {
      const size_t own_bytes = part.key.empty() ? 0 : part.cache.as<std::byte>().size();
      state.key.insert(state.key.end(), {static_cast<u32>(part.key.size()), static_cast<u32>(own_bytes)});
      state.key.insert(state.key.end(), part.key.begin(), part.key.end());
      bytes += own_bytes;
    }
  }
  auto next = state.cache.resized<std::byte>(bytes).begin();
  for (const State& part : parts) {
    if (!part.key.empty()) next = std::ranges::copy(part.cache.as<std::byte>(), next).out;
  }
}

// Sets the parts' States from a mixture's, which undoes `join_states`.
void split_state(const State& state, std::span<State> parts) {
  std::span<const u32> keys = state.key;
  std::span<const std::byte> caches = state.cache.as<std::byte>();
  for (State& part : parts) {
    const size_t length = keys.empty() ? 0 : keys[0];
    const size_t bytes = keys.empty() ? 0 : keys[1];
    keys = keys.subspan(keys.empty() ? 0 : 2);
    part.key.assign(keys.begin(), keys.begin() + static_cast<std::ptrdiff_t>(length));
    part.cache.assign(caches.first(bytes));
    keys = keys.subspan(length);
    caches = caches.subspan(bytes);
  }
}

}  // namespace

Mixture::Mixture(const std::shared_ptr<const Image>& image,
                 const std::function<std::shared_ptr<Model>(Bytes)>& open_part)
    : Model(ModelFile::of(image)), contents_(image) {
  std::vector<State> starts;
  for (const MixtureFile::Part& part : contents_.parts()) {
    models_.push_back(open_part(contents_.bytes_of(part)));
    parts_.push_back(&models_.back()->scorer());
    starts.push_back(parts_.back()->sentence_start());
  }
  join_states(starts, sentence_start_);
}

ModelFacts Mixture::facts() const {
  ModelFacts all{"mixture", {}};
  for (const auto& model : models_) {
    const std::vector<u64> counts = model->facts().counts;
    all.counts.resize(std::max(all.counts.size(), counts.size()));
    for (size_t i = 0; i < counts.size(); ++i) all.counts[i] = std::max(all.counts[i], counts[i]);
  }
  return all;
}

void Mixture::write_ngrams(NgramSink& sink, const Runner& runner) const {
  merge_parts(*this, facts().counts.size(), runner).write_to(spellings(), sink, runner);
}

void Mixture::add(size_t part, const TokenProbability& token, TokenProbability& sum) const {
  const MixtureFile::Part& settings = contents_.parts()[part];
  const Word word = token.word == kUnknown ? kUnknown : settings.words[token.word];
  if (word != kUnknown && sum.word == kUnknown) sum = {word, 1, 0};
  if (word != sum.word) return;
  sum.length = std::max(sum.length, token.length);
  sum.probability = std::clamp(sum.probability + settings.weight * token.probability, kLeastProbability, 1.0);
}

void Mixture::probabilities(std::span<const std::string_view> sentences, Ends ends, Probabilities& out,
                            Workspace& work) const {
  Probabilities& of_part = work.get<MixtureSpace>().of_part;
  const std::vector<TokenProbability>& tokens = of_part.tokens;
  for (size_t part = 0; part < parts_.size(); ++part) {
    parts_[part]->probabilities(sentences, ends, of_part, work);
    if (part == 0) out.tokens.assign(tokens.size(), kNoPartYet);
    if (tokens.size() != out.tokens.size()) throw std::logic_error("the parts disagree on the tokens");
    for (size_t i = 0; i < tokens.size(); ++i) add(part, tokens[i], out.tokens[i]);
  }
  out.sentence_ends = of_part.sentence_ends;
}

void Mixture::score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
                    Workspace& work) const {
  Probabilities& mixed = work.get<MixtureSpace>().mixed;
  probabilities(sentences, ends, mixed, work);
  for (size_t begin = 0; const size_t end : mixed.sentence_ends) {
    add_scores(std::span(mixed.tokens).subspan(begin, end - begin), detail, scores);
    begin = end;
  }
}

TokenScore Mixture::advance(const State& before, std::string_view word, Detail /*detail*/, State& after,
                            Workspace& work) const {
  std::vector<State>& states = work.get<MixtureSpace>().states;
  states.resize(parts_.size());
  split_state(before, states);
  TokenProbability sum = kNoPartYet;
  for (size_t part = 0; part < parts_.size(); ++part)
    add(part, TokenProbability::of(parts_[part]->advance(states[part], word, Detail::kTokens, states[part], work)),
        sum);
  join_states(states, after);
  return sum.score();
}

Batching Mixture::batching() const {
  Batching least;
  for (const auto& part : parts_)
    least.sentences_a_task = std::min(least.sentences_a_task, part->batching().sentences_a_task);
  return least;
}

}  // namespace cnlm
