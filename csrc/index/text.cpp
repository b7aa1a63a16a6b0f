#include "index/text.hpp"

namespace cnlm {

Passage passage_at(const Text& text, size_t begin, size_t end) {
  size_t start = begin - 1;
  while (text[start] != kEnd && begin - start < kMaxOrder) --start;
  Passage passage{{text.data() + start, text.data() + end}, begin - start};
  if (passage.tokens.front() == kEnd) passage.tokens.front() = kBegin;
  return passage;
}

Text keep_stretches(const Text& text, const std::function<bool(size_t)>& keeps) {
  Text kept;
  kept.push_back(kEnd);
  for_each_numbered_stretch(text, [&](size_t number, size_t begin, size_t end) {
    if (keeps(number)) {
      for (size_t i = begin; i < end; ++i) kept.push_back(text[i]);
    } else if (kept[kept.size() - 1] != kEnd) {
      kept.push_back(kEnd);
    }
  });
  return kept;
}

}  // namespace cnlm
