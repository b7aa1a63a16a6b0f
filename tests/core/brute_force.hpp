// Counts n-grams by scanning the text, as the reference for tests of what the index counts.
#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "index/walker.hpp"
#include "words/vocabulary.hpp"

namespace cnlm::test {

using Words = std::vector<Word>;

// Returns each line of `text` as word ids, between <s> and </s>.
inline std::vector<Words> sentences_of(const std::string& text, const Vocabulary& vocabulary) {
  std::vector<Words> sentences;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    Words& words = sentences.emplace_back(1, kBegin);
    vocabulary.encode(std::string_view(text).substr(start, end - start), words);
    words.push_back(kEnd);
  }
  return sentences;
}

// Returns the counts of `word` after `context` in a model of this order, by looking at every position of `sentences`.
// The fields of the Level that are not counts are 0.
inline Level brute_force(const std::vector<Words>& sentences, std::span<const Word> context, Word word, u32 order) {
  std::map<Word, u32> counts;
  std::map<Word, std::set<Word>> before;
  for (const Words& words : sentences) {
    for (size_t i = std::max<size_t>(context.size(), 1); i < words.size(); ++i) {
      if (!std::equal(context.begin(), context.end(), &words[i - context.size()])) continue;
      ++counts[words[i]];
      if (i > context.size()) before[words[i]].insert(words[i - context.size() - 1]);
    }
  }
  Level level{};
  for (const auto& [follower, count] : counts) {
    const u32 m = context.size() + 1 == order || before[follower].empty() ? count : before[follower].size();
    level.total += count;
    level.followers.continuations += m;
    ++(m == 1 ? level.followers.once : m == 2 ? level.followers.twice : level.followers.more);
    if (follower == word) level.count = count, level.continuation_count = m;
  }
  return level;
}

}  // namespace cnlm::test
