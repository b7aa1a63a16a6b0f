// The State and the working space of the fast layout's scorers.
#pragma once

#include "scoring/state.hpp"
#include "util/reusable_array.hpp"
#include "words/word.hpp"

namespace cnlm {

// Reads a State. Its key is the last words, oldest first. Its cache has the two numbers below, and then `contexts`.
struct FastState {
  std::span<const Word> words;
  u32 matched = 0;                // How many of the words occur together in the text.
  u32 position = 0;               // Where they end in the text, if they occur once.
  std::span<const u32> contexts;  // The ids of the repeated n-grams that they end in, shortest first.

  explicit FastState(const State& state) : words(state.key) {
    const auto cache = state.cache.as<u32>();
    if (cache.empty()) return;
    matched = cache[0];
    position = cache[1];
    contexts = cache.subspan(kNumbers);
  }

  // Sets a State from words that are not its own, and returns room for so many `contexts`, which the caller must set.
  static std::span<u32> write(State& state, std::span<const Word> words, u32 matched, u32 position, size_t contexts) {
    constexpr size_t kUsualWords = 6;
    state.key.reserve(kUsualWords);
    state.key.assign(words.begin(), words.end());
    const auto cache = state.cache.resized<u32>(kNumbers + contexts);
    cache[0] = matched;
    cache[1] = position;
    return cache.subspan(kNumbers);
  }

 private:
  static constexpr size_t kNumbers = 2;
};

struct MatchSpace {
  ReusableArray<char> padded_text;
  ReusableArray<u64> word_hashes;
  ReusableArray<u64> entries;  // For each length, the entry of the repeated n-gram that each token ends.
};

}  // namespace cnlm
