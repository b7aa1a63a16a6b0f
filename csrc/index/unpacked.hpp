// The successor lists decoded in full, at 8 bytes a token, for work that reads the whole index.
#pragma once

#include <functional>
#include <span>

#include "index/index.hpp"

namespace cnlm {

class Unpacked {
 public:
  explicit Unpacked(const Index& index);

  // The training text.
  Text text() const;

  using NgramVisitor = std::function<void(std::span<const Word> ngram, u32 count)>;
  using NgramFilter = std::function<bool(std::span<const Word> ngram, u32 count)>;
  // Visits the distinct n-grams of one length in order of their ids. The unigram <s> is among them. If there is a
  // filter, it must pass an n-gram and all its prefixes.
  void for_each_ngram(size_t length, const NgramVisitor& visit, const NgramFilter& filter = {}) const;

 private:
  // A row's successor, and the row of the context that it extends to.
  struct Step {
    Word word;
    u32 row;
  };

  void extend(std::vector<Word>& ngram, u32 begin, u32 size, size_t length, const NgramVisitor& visit,
              const NgramFilter& filter) const;

  const Index& index_;
  Buffer<Step> steps_;
};

// Adds the text of an index to a corpus.
void add_to_corpus(const Index& index, Corpus& corpus);

}  // namespace cnlm
