// The one rule for Unicode: text is spelt as the model's words were. Every way of scoring goes through it.
#pragma once

#include "python/convert.hpp"

namespace cnlm {

// Returns the text in Unicode's composed form, NFC. Most text already is, which is cheaper to see here than in
// unicodedata.
py::str composed(const py::str& text);

// Brings text to the spelling of one model. If its training text was composed, this composes the tokens that the model
// does not know, and else it leaves all as they are. So a word of the model is always found by its own spelling.
struct Speller {
  const Scorer& scorer;
  bool composes;

  // These return the bytes to score for one token, and for a whole line. They take a str or bytes, and may run Python.
  Utf8 word(py::handle token) const;
  Utf8 text(py::handle tokens) const;
};

// These return the ids of one token and of an iterable of them, with kUnknown for unknown words. Each must be a str.
Word to_word(const IdScorer& scorer, bool composes, py::handle token);
std::vector<Word> to_words(const IdScorer& scorer, bool composes, py::handle tokens);

}  // namespace cnlm
