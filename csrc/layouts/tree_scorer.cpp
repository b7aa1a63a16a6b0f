#include "layouts/tree_scorer.hpp"

#include <algorithm>
#include <numeric>

namespace cnlm {
namespace {

// Long text is walked in windows of this many tokens. They overlap by kMaxOrder, so every token gets its whole context.
constexpr size_t kWindowTokens = 4096;

// TreeScorer's buffers in a Workspace.
struct TreeSpace {
  Walker walker;
  Suffixes suffixes;
};

// A State's cache holds the suffixes of its history that occur in the text. Its key holds the last words, oldest first,
// as far back as the method reads. The key ends in three numbers that name the longest suffix, and so all the shorter
// ones: its length, and the low and high halves of its first row.
constexpr size_t kNumbersOfSuffix = 3;

std::span<const Level> suffixes_of(const State& state) { return state.cache.as<Level>(); }

std::span<const Word> words_of(const State& state) {
  return std::span(state.key).first(state.key.empty() ? 0 : state.key.size() - kNumbersOfSuffix);
}

}  // namespace

TreeScorer::TreeScorer(const Index& index, const Method& method)
    : index_(index), method_(method), history_length_(method.history_length()), uniform_(uniform_probability(index)) {
  Workspace work;
  begin_scale_ = 1 / step({}, kBegin, sentence_start_, work).probability;
}

void TreeScorer::encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const {
  auto& space = work.get<TokenSpace>();
  encode_each(sentences, begin, space, [&](std::string_view text) { index_.vocabulary().encode(text, space.tokens); });
}

void TreeScorer::predict(const Batch& batch, std::span<double> probabilities) const {
  std::ranges::fill(probabilities, uniform_);
  method_.predict(batch, probabilities);
  for (size_t i = 0; i < probabilities.size(); ++i)
    probabilities[i] = bounded(probabilities[i], batch.words[i], begin_scale_);
}

void TreeScorer::predict_tokens(Workspace& work, bool with_lengths) const {
  auto& space = work.get<TokenSpace>();
  double* const probabilities = space.probabilities.with_room(space.tokens.size());
  u8* const lengths = space.lengths.with_room(space.tokens.size());
  // The last window goes first. A window's first tokens have too little history, and the window before it then
  // overwrites their results.
  for (size_t end = space.tokens.size(); end > 0;) {
    const size_t begin = end - std::min(end, kWindowTokens);
    const auto tokens = std::span(space.tokens).subspan(begin, end - begin);
    const auto levels = work.get<TreeSpace>().walker.walk(index_, tokens);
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
  const auto& space = work.get<TokenSpace>();
  State state = state_after(std::span(space.tokens).first(space.tokens.size() - 1), work);
  return step(state, space.tokens.back(), state, work).probability;
}

void TreeScorer::write_state(std::span<const Word> earlier, Word word, std::span<const Level> suffixes,
                             State& state) const {
  state.cache.assign(suffixes);
  const size_t words = word == kEnd ? 0 : std::min(history_length_, word == kBegin ? 1 : earlier.size() + 1);
  if (words == 0 && suffixes.empty()) return state.key.clear();
  // `earlier` may be a view of this very key, in which case the words move down before the key changes its size.
  const size_t size = words + kNumbersOfSuffix;
  if (earlier.data() != state.key.data()) state.key.resize(size);
  for (size_t i = 0; i + 1 < words; ++i) state.key[i] = earlier[earlier.size() + 1 - words + i];
  state.key.resize(size);
  if (words > 0) state.key[words - 1] = word;
  const u64 row = suffixes.empty() ? 0 : suffixes.back().first_row;
  state.key[words] = static_cast<u32>(suffixes.size());
  state.key[words + 1] = static_cast<u32>(row);
  state.key[words + 2] = static_cast<u32>(row >> 32);
}

Prediction TreeScorer::step(const State& before, Word word, State& after, Workspace& work) const {
  auto& [walker, suffixes] = work.get<TreeSpace>();
  const auto levels = walker.step(index_, suffixes_of(before), word, suffixes);
  Prediction prediction{0, 1};
  predict({{&word, 1}, levels, false, words_of(before)}, {&prediction.probability, 1});
  for (const Level& level : levels.subspan(1)) prediction.length += level.count > 0 ? 1 : 0;
  write_state(words_of(before), word, suffixes, after);
  return prediction;
}

State TreeScorer::state_after(std::span<const Word> history, Workspace& work) const {
  auto& [walker, suffixes] = work.get<TreeSpace>();
  // Matches are mostly short, so only the last few tokens are walked at first, and more if all of those match.
  constexpr size_t kFirstLength = 8;
  constexpr size_t kGrowth = 4;
  for (size_t length = std::max<size_t>(kFirstLength, history_length_);; length *= kGrowth) {
    State state;
    for (const Word word : history.last(std::min({length, history.size(), size_t{kMaxOrder}}))) {
      walker.step(index_, suffixes_of(state), word, suffixes);
      write_state(words_of(state), word, suffixes, state);
    }
    if (suffixes_of(state).size() < length || length >= history.size()) return state;
  }
}

void TreeScorer::distribution(const State& state, std::span<double> probabilities, const Runner& runner) const {
  FollowerWalk followers(followers_, suffixes_of(state), runner);
  if (!method_.distribution(followers, words_of(state), probabilities)) try_every_word(state, probabilities, runner);
  probabilities[kBegin] = 0;
}

void TreeScorer::try_every_word(const State& state, std::span<double> probabilities, const Runner& runner) const {
  constexpr size_t kWordsATask = 1024;
  runner.for_slices(
      probabilities.size(), kWordsATask,
      [&](size_t begin, size_t end) {
        Walker walker;
        std::vector<Word> words(end - begin);
        std::iota(words.begin(), words.end(), static_cast<Word>(begin));
        const auto levels = walker.try_each(index_, suffixes_of(state), words);
        predict({words, levels, false, words_of(state)}, probabilities.subspan(begin, end - begin));
      },
      "scoring");
}

}  // namespace cnlm
