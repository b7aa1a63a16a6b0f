// The State and the working space of the fast layout's scorers.
#pragma once

#include "scoring/state.hpp"
#include "util/reusable_array.hpp"
#include "words/word.hpp"

namespace cnlm {

// A view of a State that a fast scorer wrote, valid until the State changes. The State's key is `words`, and its cache
// is `matched`, `position` and then `contexts`.
struct FastState {
  std::span<const Word> words;    // The last words, oldest first.
  u32 matched = 0;                // The length of the longest suffix of `words` that occurs in the text.
  u32 position = 0;               // Where that suffix ends in the text, if it occurs only once.
  std::span<const u32> contexts;  // The context ids of the suffixes that repeat, shortest first.

  explicit FastState(const State& state) : words(state.key) {
    const auto cache = state.cache.as<u32>();
    if (cache.empty()) return;
    matched = cache[0];
    position = cache[1];
    contexts = cache.subspan(kNumbers);
  }

  // Sets a State, and returns room in it for `contexts` ids, which the caller must fill. `words` must not be a view of
  // the State's own key.
  static std::span<u32> write(State& state, std::span<const Word> words, u32 matched, u32 position, size_t contexts) {
    constexpr size_t kUsualWords = 6;  // Reserved at once, so that a key seldom has to grow.
    state.key.reserve(kUsualWords);
    state.key.assign(words.begin(), words.end());
    const auto cache = state.cache.resized<u32>(kNumbers + contexts);
    cache[0] = matched;
    cache[1] = position;
    return cache.subspan(kNumbers);
  }

 private:
  static constexpr size_t kNumbers = 2;  // How many numbers the cache holds before `contexts`.
};

// The buffers in a Workspace with which the fast scorers encode text and match n-grams.
struct MatchSpace {
  ReusableArray<char> padded_text;  // A sentence's bytes, padded so that they can be read in blocks.
  ReusableArray<u64> word_hashes;   // The hash of each token's spelling.
  ReusableArray<u64> entries;       // For each length and token, the packed entry of the repeat that ends there.
};

}  // namespace cnlm
