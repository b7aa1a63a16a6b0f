// What a store of n-grams must provide so that a BackoffModel can score from it.
#pragma once

#include <bit>
#include <concepts>

#include "scoring/model.hpp"
#include "util/errors.hpp"
#include "util/reusable_array.hpp"
#include "words/padded_words.hpp"

namespace cnlm {

// An n-gram's log10 probability and log10 backoff weight, in the single precision in which they are stored.
struct NgramWeights {
  float log10;
  float backoff = kDeadEnd;

  static NgramWeights of(Log10Weights weights) {
    return {static_cast<float>(weights.probability), static_cast<float>(weights.backoff)};
  }
  // Returns whether a longer n-gram may begin with this one, so that a state has to remember it.
  bool is_context() const { return std::bit_cast<u32>(backoff) != std::bit_cast<u32>(kDeadEnd); }
};

// The search for the n-grams that end in one token. It starts at the unigram, and grows leftwards a word at a time.
struct NgramSearch {
  u64 key;    // In a hash table, the n-gram's hash. In a trie, its oldest word.
  u64 place;  // The entry to look at next.
  // In a trie, the range of entries that are left to search. Once the n-gram is found, the range of its extensions.
  u64 begin;
  u64 end;
  // In a trie, the bounds on the word ids within that range.
  u32 least;
  u32 most;
  size_t token;  // The place of the n-gram's last token in the text.
};

// Refuses to list a model that has a word or an n-gram twice, since its scores then depend on which a search meets.
[[noreturn]] inline void throw_listed_twice(const std::string& what) {
  throw FormatError("it has " + what + " twice, or is damaged; use its ARPA file instead, of which the first counts");
}

// Room that a store may use to list the searches that are still under way.
using SearchList = ReusableArray<NgramSearch*>;

// A store holds every suffix of its n-grams. Each step of a look-up prefetches what the next step reads, so that the
// caller can overlap the cache misses of many tokens.
template <class Store>
concept NgramStore = requires(const Store& store, std::string_view spelling, PaddedWord padded, u64 hash, Word word,
                              NgramSearch& search, std::span<NgramSearch> searches, u32 length, SearchList& list,
                              NgramWeights& weights, const NgramHeader& header, NgramSink& sink, const Runner& runner) {
  // A store reads its file in place, and throws FormatError if that is damaged.
  requires std::constructible_from<Store, const ModelFile&>;
  { store.facts } -> std::convertible_to<ModelFacts>;
  // Returns the words by id, each followed by a NUL, or nothing if the file leaves them out.
  { store.word_list() } -> std::same_as<std::string_view>;
  // Returns the number of words, with the unknown word.
  { store.words() } -> std::same_as<u64>;
  // Writes the store's n-grams as a stream, given a header with its words and with the counts that its file states, up
  // to the order that is wanted.
  store.write_ngrams(header, sink, runner);

  // These two return the hash of a word. The second also prefetches the slot that `find_word` will read.
  { Store::hash_of(spelling) } -> std::same_as<u64>;
  { store.hash_and_prefetch(padded) } -> std::same_as<u64>;
  // Returns the id of the word with this hash, or kUnknown, and prefetches its unigram.
  { store.find_word(hash) } -> std::same_as<Word>;

  // Returns the weights of a unigram, and starts a search from it.
  { store.unigram(word, search) } -> std::same_as<NgramWeights>;
  // Points a search that has found its n-gram at the one of `length` words that has `word` before it. Returns false
  // if that one cannot be there.
  { store.extend(search, length, word) } -> std::same_as<bool>;
  // Takes some extended searches, all of one length, as far as they go before `read`.
  store.settle(searches, length, list);
  // Returns whether the n-gram of a settled search is there, and if so sets its weights.
  { store.read(search, length, weights) } -> std::same_as<bool>;

  // Whether `extend` may be called before the shorter n-gram has been read.
  { Store::kExtendsAhead } -> std::convertible_to<bool>;
  // Whether every prefix of an n-gram is sure to have a backoff weight other than kDeadEnd.
  { Store::kMarksEveryContext } -> std::convertible_to<bool>;
};

}  // namespace cnlm
