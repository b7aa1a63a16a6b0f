// A backoff model in memory, in which each n-gram is linked to its prefix and its suffix. Writers of KenLM's binaries
// and pruning without the text work on this form. Unlike NgramLists it is unsorted, and holds weights as files do.
#pragma once

#include <vector>

#include "ngrams/stream.hpp"
#include "util/buffer.hpp"

namespace cnlm {

// One n-gram. Its other words are those of its suffix.
struct LinkedNgram {
  Word first;  // The oldest word.
  // The places, in the list that is one shorter, of the n-gram without its first word and without its last.
  u32 suffix;
  u32 context;
  float log10;
  float backoff;  // As a log10, or kDeadEnd if it is zero and no longer n-gram begins with this one.
};

struct LinkedNgrams {
  NgramHeader header;  // The words and the precision of the weights. Its counts are not kept up to date.
  // The n-grams of each length. Length 0 has one entry, for the empty context, and a unigram's place is its word's id.
  std::vector<Buffer<LinkedNgram>> lists;
  // For each length, how many n-grams the source listed. Any after those were inferred, as parts of longer n-grams.
  std::vector<u64> listed{};
  // Whether the source listed an n-gram without its prefix, which KenLM would refuse.
  bool lacked_prefixes = false;

  // Makes a model of the header's order that has no n-grams yet.
  static LinkedNgrams empty(const NgramHeader& header);

  size_t order() const { return lists.size() - 1; }
  // Returns the number of n-grams of each length, from 1.
  std::vector<u64> counts() const;
  // Appends an n-gram to the list of its length, and returns its place. Throws std::invalid_argument if that is full.
  u32 append(size_t length, const LinkedNgram& ngram);
  // Writes the n-grams as a stream.
  void write_to(NgramSink& sink, const Runner& runner) const;
};

}  // namespace cnlm
