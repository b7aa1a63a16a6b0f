#include "index/text.hpp"

namespace cnlm {

Passage passage_at(const Text& text, size_t begin, size_t end) {
  size_t start = begin - 1;
  while (text[start] != kEnd && begin - start < kMaxOrder) --start;
  Passage passage{{text.data() + start, text.data() + end}, begin - start};
  if (passage.tokens.front() == kEnd) passage.tokens.front() = kBegin;
  return passage;
}

}  // namespace cnlm
