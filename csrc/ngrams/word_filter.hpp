// The filter that keeps only the n-grams of some words, with their weights unchanged.
#pragma once

#include <string>
#include <vector>

#include "jobs/scratch_store.hpp"
#include "ngrams/stream.hpp"

namespace cnlm {

// Says which n-grams to keep. <unk>, <s> and </s> are always allowed.
struct WordFilter {
  // An n-gram stays if one group has all its words. With one group, that is a plain vocabulary.
  std::vector<std::vector<std::string>> groups;
  // Whether any word in angle brackets is allowed too, as in KenLM's filter.
  bool allows_tags = false;
};

// Returns a source of the n-grams that the filter keeps. The header has to give their numbers, so they wait in the
// scratch store until the last has been seen. The store must outlive the source.
NgramSource with_words(NgramSource source, WordFilter filter, ScratchStore& scratch);

}  // namespace cnlm
