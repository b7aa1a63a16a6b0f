#include "layouts/tree_scorer.hpp"

#include <algorithm>
#include <numeric>

namespace cnlm {
namespace {

// Long text is walked in windows, each of which starts with enough history to be exact.
constexpr size_t kWindowTokens = 4096;

}  // namespace

TreeScorer::TreeScorer(const Index& index, const Method& method)
    : index_(index), method_(method), history_length_(method.history_length()), uniform_(uniform_probability(index)) {
  Workspace work;
  begin_scale_ = 1 / step({}, kBegin, sentence_start_, work).probability;
}

void TreeScorer::encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const {
  encode_each(sentences, begin, work, [&](std::string_view text) { index_.vocabulary().encode(text, work.tokens); });
}

void TreeScorer::predict(const Batch& batch, std::span<double> probabilities) const {
  std::ranges::fill(probabilities, uniform_);
  method_.predict(batch, probabilities);
  for (size_t i = 0; i < probabilities.size(); ++i)
    probabilities[i] = bounded(probabilities[i], batch.words[i], begin_scale_);
}

void TreeScorer::predict_tokens(Workspace& work, bool with_lengths) const {
  double* const probabilities = work.probabilities.with_room(work.tokens.size());
  u8* const lengths = work.lengths.with_room(work.tokens.size());
  // Last window first, so that each overwrites what the next one predicted with too little history.
  for (size_t end = work.tokens.size(); end > 0;) {
    const size_t begin = end - std::min(end, kWindowTokens);
    const auto tokens = std::span(work.tokens).subspan(begin, end - begin);
    const auto levels = work.walker.walk(index_, tokens);
    predict({tokens, levels, true, {}}, {probabilities + begin, end - begin});
    if (with_lengths) {
      for (const Level& level : levels) {
        if (level.count > 0 || level.depth == 0) lengths[begin + level.query] = static_cast<u8>(level.depth + 1);
      }
    }
    end = begin == 0 ? 0 : begin + kMaxOrder;
  }
}

double TreeScorer::predict_last(Workspace& work) const {
  State state = state_after(std::span(work.tokens).first(work.tokens.size() - 1), work);
  return step(state, work.tokens.back(), state, work).probability;
}

void TreeScorer::remember(const State& before, Word word, State& after) const {
  std::vector<Word>& recent = after.recent;
  if (history_length_ == 0 || word == kEnd) return recent.clear();
  recent = before.recent;
  recent.erase(recent.begin(), recent.end() - static_cast<std::ptrdiff_t>(
                                                  word == kBegin ? 0 : std::min(recent.size(), history_length_ - 1)));
  recent.push_back(word);
}

Prediction TreeScorer::step(const State& before, Word word, State& after, Workspace& work) const {
  const auto levels = work.walker.step(index_, before.suffixes, word, after.suffixes);
  Prediction prediction{0, 1};
  predict({{&word, 1}, levels, false, before.recent}, {&prediction.probability, 1});
  for (const Level& level : levels.subspan(1)) prediction.length += level.count > 0 ? 1 : 0;
  remember(before, word, after);
  return prediction;
}

State TreeScorer::state_after(std::span<const Word> history, Workspace& work) const {
  // Matches are mostly short, so the last few tokens are tried first.
  for (size_t length = std::max<size_t>(8, history_length_);; length *= 4) {
    State state;
    for (const Word word : history.last(std::min({length, history.size(), size_t{kMaxOrder}}))) {
      work.walker.step(index_, state.suffixes, word, state.suffixes);
      remember(state, word, state);
    }
    if (state.suffixes.size() < length || length >= history.size()) return state;
  }
}

void TreeScorer::distribution(const State& state, std::span<double> probabilities, const Runner& runner) const {
  FollowerWalk followers(followers_, state.suffixes, runner);
  if (!method_.distribution(followers, state.recent, probabilities)) try_every_word(state, probabilities, runner);
  probabilities[kBegin] = 0;
}

void TreeScorer::try_every_word(const State& state, std::span<double> probabilities, const Runner& runner) const {
  runner.for_slices(
      probabilities.size(), 1024,
      [&](size_t begin, size_t end) {
        Walker walker;
        std::vector<Word> words(end - begin);
        std::iota(words.begin(), words.end(), static_cast<Word>(begin));
        const auto levels = walker.try_each(index_, state.suffixes, words);
        predict({words, levels, false, state.recent}, probabilities.subspan(begin, end - begin));
      },
      "scoring");
}

}  // namespace cnlm
