// A backoff model in memory, for work that needs all its n-grams at once, such as pruning and merging.
#pragma once

#include <span>
#include <vector>

#include "ngrams/stream.hpp"

namespace cnlm {

// One n-gram. It names its other words through its place among the lists.
struct ListedNgram {
  Word word;  // The last word.
  // The places, in the list that is one shorter, of the n-gram without its last word and without its first.
  u32 context = 0;
  u32 suffix = 0;
  u32 first_follower = 0;  // The place, in the list that is one longer, of the first n-gram that begins with this one.
  double probability = 0;
  double backoff = 1;
};

// A list of n-grams for each length, each sorted by its words' ids. The weights are plain numbers, not logarithms.
class NgramLists {
 public:
  NgramLists() : lists_{{ListedNgram{kUnknown}}} {}

  size_t order() const { return lists_.size() - 1; }
  // Returns the n-grams of one length. Length 0 has one entry, for the empty context.
  std::span<ListedNgram> operator[](size_t length) { return lists_[length]; }
  std::span<const ListedNgram> operator[](size_t length) const { return lists_[length]; }
  // Sets `words` to the words of an n-gram, given its place in the list whose length is the size of `words`.
  void spell(u32 place, std::span<Word> words) const;

  // Closes the longest list, and starts an empty one for n-grams that are one word longer.
  void begin_list();
  // Appends an n-gram to the longest list, and returns its entry for the caller to set the weights. N-grams must come
  // in sorted order, and each one's context and suffix must already be listed.
  ListedNgram& add(std::span<const Word> ngram);

  // Writes the lists as a stream, with these spellings for the words' ids.
  void write_to(std::vector<std::string_view> words, NgramSink& sink, const Runner& runner) const;

 private:
  // Returns the place of the n-gram that is a context of `length` words, given by its place, and then `word`.
  u32 follower(size_t length, u32 context, Word word) const;

  std::vector<std::vector<ListedNgram>> lists_;
  std::vector<Word> last_context_;
  u32 last_context_place_ = 0;
};

}  // namespace cnlm
