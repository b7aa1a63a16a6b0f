#include "formats/kenlm/lmplz.hpp"

#include <algorithm>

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
  // The newest word is seldom in more than one sentence.
  Word first = corpus.words().size() - 1;
  std::vector<Word> text{kEnd};
  corpus.for_each_sentence([&](std::span<const Word> words) {
    if (std::ranges::count(words, first) > 0) text.insert(text.end(), words.begin(), words.end());
  });
  // Before another token, a kEnd stands for <s>.
  const auto before = [&](size_t position) { return text[position - 1] == kEnd ? kBegin : text[position - 1]; };

  std::vector<size_t> starts;  // Of the occurrences of the n-gram that sorts last.
  for (size_t position = 1; position < text.size(); ++position) {
    if (text[position] == first) starts.push_back(position);
  }
  std::vector<Miscount> miscounts;
  while (miscounts.size() + 1 < order && first != kBegin && !starts.empty()) {
    std::vector<Word> older(starts.size());
    std::ranges::transform(starts, older.begin(), before);
    std::ranges::sort(older);
    first = older.back();
    miscounts.push_back({static_cast<u64>(std::unique(older.begin(), older.end()) - older.begin()), starts.size()});
    std::erase_if(starts, [&](size_t position) { return before(position) != first; });
    for (size_t& position : starts) --position;
  }
  return miscounts;
}

// In single precision, so that a discount on the edge of its range falls on the same side.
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

}  // namespace cnlm::kenlm
