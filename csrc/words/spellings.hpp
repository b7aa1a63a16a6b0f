// Lists the words of a vocabulary.
#pragma once

#include <string_view>
#include <vector>

#include "words/vocabulary.hpp"

namespace cnlm {

// Returns the spelling of each word, by id. The views last as long as the vocabulary's file.
inline std::vector<std::string_view> spellings_of(const Vocabulary& vocabulary) {
  std::vector<std::string_view> spellings(vocabulary.size());
  for (Word word = 0; word < spellings.size(); ++word) spellings[word] = vocabulary[word];
  return spellings;
}

// Returns the words of a list in which each is followed by a NUL, as KenLM's binaries and our backoff models store
// them.
inline std::vector<std::string_view> spellings_in(std::string_view list) {
  std::vector<std::string_view> spellings;
  for (size_t end = 0; (end = list.find('\0')) != std::string_view::npos; list.remove_prefix(end + 1))
    spellings.push_back(list.substr(0, end));
  return spellings;
}

}  // namespace cnlm
