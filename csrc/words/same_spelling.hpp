// Compares the spellings of two words.
#pragma once

#include "util/hash.hpp"

namespace cnlm {

// Returns whether `a` and `b` have the same bytes. Words of up to eight bytes are compared as integers, because most
// words are that short, and calling memcmp costs more than comparing them.
inline bool same_spelling(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  return a.size() > 8 ? a == b : pack_short(a) == pack_short(b);
}

}  // namespace cnlm
