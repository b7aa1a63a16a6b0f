// Works out how often a backoff model uses each of its n-grams in text that it generates itself. Pruning needs such
// counts, and without the training text this is the way to get them. Multiplying out a context's probability from the
// lower orders would not do, since Kneser-Ney's lower orders are far from the frequencies of words (Chelba et al.,
// 2010).
#pragma once

#include "ngrams/linked.hpp"

namespace cnlm {

// A value for each n-gram of LinkedNgrams, by its length and then its place.
template <class T>
using PerNgram = std::vector<std::vector<T>>;

// Returns zeros for the n-grams of lengths 0 to `longest`.
template <class T>
PerNgram<T> zeros_for(const LinkedNgrams& ngrams, size_t longest) {
  PerNgram<T> values(longest + 1);
  for (size_t length = 0; length <= longest; ++length) values[length].resize(ngrams.lists[length].size());
  return values;
}

// The last word of an n-gram, as far as generating text cares.
enum class Ending : u8 { kWord, kBegin, kEnd };

// The long-run use of a model's n-grams, as shares of all the tokens that it generates.
struct Usage {
  PerNgram<Ending> endings;
  // Each n-gram's probability as a plain number. It is 0 for one that ends in <s>, which is never generated.
  PerNgram<float> probabilities;
  // For each n-gram, the share of tokens for which it is the longest match.
  PerNgram<double> matched;
  // For each context, the share of tokens that back off from it, since it lists no n-gram for them.
  PerNgram<double> backed_off;
  // For each context, the share of tokens that fall in probability which it gives to no word. A model has such a gap
  // where words were filtered out of it. Keeping the gaps keeps the other words' scores.
  PerNgram<double> lost;
};

// Finds a model's usage by power iteration. The model need not sum to 1.
Usage find_usage(const LinkedNgrams& ngrams, const Runner& runner);

}  // namespace cnlm
