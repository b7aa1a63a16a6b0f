// A backoff model in memory, in a form that can be changed and written out.
#pragma once

#include <span>
#include <vector>

#include "words/word.hpp"

namespace cnlm {

struct ListedNgram {
  Word word;
  // Places in the list that is one shorter: of the n-gram without its last word, and without its first.
  u32 context = 0;
  u32 suffix = 0;
  u32 first_follower = 0;  // In the list that is one longer.
  double probability = 0;
  double backoff = 1;
};

class NgramLists {
 public:
  NgramLists() : lists_{{ListedNgram{kUnknown}}} {}

  size_t order() const { return lists_.size() - 1; }
  // In order of their words. Length 0 has the empty context.
  std::span<ListedNgram> operator[](size_t length) { return lists_[length]; }
  std::span<const ListedNgram> operator[](size_t length) const { return lists_[length]; }
  // Sets all of `words`, from an n-gram of that length.
  void spell(u32 place, std::span<Word> words) const;

  void begin_list();
  // N-grams come in order, and their contexts and suffixes must be there.
  ListedNgram& add(std::span<const Word> ngram);

 private:
  u32 follower(size_t length, u32 context, Word word) const;

  std::vector<std::vector<ListedNgram>> lists_;
  std::vector<Word> last_context_;
  u32 last_context_place_ = 0;
};

}  // namespace cnlm
