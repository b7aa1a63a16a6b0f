// The one rule for Unicode: text is spelt as the model's words were. Every way of scoring goes through it.
#pragma once

#include "python/convert.hpp"

namespace cnlm {

// NFC. Most text is already, and finding that out costs less here than in unicodedata.
py::str composed(const py::str& text);

// A model whose text was composed composes the tokens that it does not know. Any other takes them as they are.
// So a word of the model is always found by its own spelling.
struct Speller {
  const Scorer& scorer;
  bool composes;

  // These take a str or bytes, and may run Python.
  Utf8 word(py::handle token) const;
  Utf8 text(py::handle tokens) const;
};

// A token must be a str. Unknown words become kUnknown.
Word to_word(const IdScorer& scorer, bool composes, py::handle token);
std::vector<Word> to_words(const IdScorer& scorer, bool composes, py::handle tokens);

}  // namespace cnlm
