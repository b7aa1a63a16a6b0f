#include "formats/kenlm/lmplz.hpp"

#include <algorithm>
#include <set>

namespace cnlm::kenlm {

std::string_view add_lines(Corpus& corpus, std::string_view lines) {
  const auto parts_words = [](char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == '\0'; };
  std::string_view special;
  for (size_t start = 0, end = 0; start < lines.size(); start = ++end) {
    while (end < lines.size() && !parts_words(lines[end])) ++end;
    if (end > start) {
      const Word word = corpus.id_of(lines.substr(start, end - start));
      if (word > kEnd) corpus.add(word);
      if (word <= kEnd && special.empty()) special = kSpecialWords[word];
    }
    if (end == lines.size() || lines[end] == '\n') corpus.end_sentence(true);
  }
  return special;
}

std::vector<Miscount> find_miscounts(Corpus& corpus, u32 order) {
  // The n-grams that sort last end in the newest word, and each goes on to the left with the newest word that it can.
  struct LastNgram {
    std::set<Word> words_before;
    u64 count = 0;
  };
  const Word newest = corpus.words().size() - 1;
  std::vector<LastNgram> by_length;
  corpus.for_each_sentence([&](std::span<const Word> words) {
    for (size_t end = 0; end < words.size(); ++end) {
      for (size_t length = 1; words[end] == newest && length < order && length <= end + 1; ++length) {
        if (by_length.size() < length) by_length.emplace_back();
        LastNgram& ngram = by_length[length - 1];
        const Word before = length > end ? kBegin : words[end - length];
        const bool is_new = ngram.words_before.insert(before).second;
        ++ngram.count;
        if (before != *ngram.words_before.rbegin()) break;
        if (is_new) by_length.resize(length);
      }
    }
  });
  std::vector<Miscount> miscounts;
  miscounts.reserve(by_length.size());
  for (const LastNgram& ngram : by_length) miscounts.push_back({ngram.words_before.size(), ngram.count});
  return miscounts;
}

// This works in single precision as lmplz does, so that a discount on the edge of its range falls on the same side.
std::optional<Discounts> estimate_discounts(NgramTotals totals, Miscount miscount) {
  if (miscount.right - 1 < totals.with_m.size()) --totals.with_m[miscount.right - 1];
  if (miscount.taken - 1 < totals.with_m.size()) ++totals.with_m[miscount.taken - 1];
  const auto n = [&](size_t m) { return static_cast<float>(totals.with_m[m - 1]); };
  if (n(1) == 0 || n(2) == 0 || n(3) == 0) return std::nullopt;
  const float y = n(1) / (n(1) + 2 * n(2));
  Discounts discounts{};
  for (size_t m = 1; m <= discounts.size(); ++m)
    discounts[m - 1] = static_cast<float>(m) - static_cast<float>(m + 1) * y * n(m + 1) / n(m);
  return std::ranges::min(discounts) < 0 ? std::nullopt : std::optional(discounts);
}

std::vector<std::optional<Discounts>> estimate_discounts(const Index& index, std::vector<Miscount> miscounts) {
  miscounts.resize(index.totals().size());
  std::vector<std::optional<Discounts>> by_length(miscounts.size());
  for (size_t i = 0; i < by_length.size(); ++i) by_length[i] = estimate_discounts(index.totals()[i], miscounts[i]);
  return by_length;
}

}  // namespace cnlm::kenlm
