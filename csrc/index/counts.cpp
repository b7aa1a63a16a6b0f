#include "index/counts.hpp"

#include <optional>

#include "index/unpacked.hpp"

namespace cnlm {
namespace {

// Returns the levels of all the suffixes of `context`, shortest first. Returns nothing if the whole context does not
// occur, ends in </s>, or is too long for the index's order.
std::optional<Suffixes> match(const Index& index, std::span<const Word> context, Walker& walker) {
  Suffixes suffixes;
  for (const Word word : context.first(std::min<size_t>(context.size(), kMaxOrder)))
    walker.step(index, suffixes, word, suffixes);
  return suffixes.size() == context.size() ? std::optional(suffixes) : std::nullopt;
}

}  // namespace

std::vector<std::pair<Word, u64>> count_followers(const Index& index, std::span<const Word> context) {
  constexpr Word kWordsAtOnce = 1024;  // The candidate words in each batch of rank queries.
  std::vector<std::pair<Word, u64>> followers;
  RankQueries queries;
  queries.with_room(size_t{2} * kWordsAtOnce);
  Walker walker;
  const std::optional<Suffixes> suffixes = match(index, context, walker);
  if (!suffixes) return followers;
  for (Word word = 0; word < index.vocabulary().size(); ++word) {
    if (const u64 count = index.rows_of(word).size(); count > 0) followers.emplace_back(word, count);
  }
  if (context.empty()) return followers;

  // Try every word. Its count is the number of its keys that fall within the context's rows.
  const Level& rows = suffixes->back();
  for (size_t first = 0; first < followers.size(); first += kWordsAtOnce) {
    const auto some = std::span(followers).subspan(first, std::min<size_t>(kWordsAtOnce, followers.size() - first));
    for (size_t i = 0; i < some.size(); ++i) {
      const auto [low, high] = index.rows_of(some[i].first);
      const u64 key = index.key(some[i].first, rows.first_row);
      queries.set(2 * i, key, low, high);
      queries.set(2 * i + 1, key + rows.total, low, high);
    }
    index.successors().answer(queries, 2 * some.size());
    for (size_t i = 0; i < some.size(); ++i) some[i].second = queries.rank(2 * i + 1) - queries.rank(2 * i);
  }
  std::erase_if(followers, [](const auto& follower) { return follower.second == 0; });
  return followers;
}

std::vector<std::pair<std::vector<Word>, u64>> count_ngrams(const Index& index, size_t length) {
  std::vector<std::pair<std::vector<Word>, u64>> all;
  if (length > index.order()) return all;
  Unpacked(index).for_each_ngram(length, [&](std::span<const Word> ngram, u64 count) {
    all.emplace_back(std::vector(ngram.begin(), ngram.end()), count);
  });
  return all;
}

}  // namespace cnlm
