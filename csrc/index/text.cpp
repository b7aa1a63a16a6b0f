#include "index/text.hpp"

#include "util/random.hpp"

namespace cnlm {

Passage passage_at(const Text& text, size_t begin, size_t end) {
  size_t start = begin - 1;
  while (text[start] != kEnd && begin - start < kMaxOrder) --start;
  Passage passage{{text.data() + start, text.data() + end}, begin - start};
  if (passage.tokens.front() == kEnd) passage.tokens.front() = kBegin;
  return passage;
}

std::vector<u32> count_words(const Text& text, size_t words) {
  std::vector<u32> counts(words);
  for (const Word word : text) ++counts[word];
  counts[kBegin] = --counts[kEnd];
  return counts;
}

std::vector<Passage> sample_passages(const Text& text, size_t tokens) {
  std::vector<Passage> passages;
  Random random(0);
  for_each_stretch(text, [&](size_t begin, size_t end) {
    if (random.below(text.size()) < tokens) passages.push_back(passage_at(text, begin, end));
  });
  random.shuffle(std::span(passages));
  return passages;
}

}  // namespace cnlm
