// Implements the Walker's queries after a given history, `try_each` and `step`. Running text has its own kernel, in
// walk.inl.
#include "index/walker.hpp"

#include "index/edge_rule.hpp"

namespace cnlm {

inline Walker::Gram Walker::Gram::of_word(const Index& index, Word word, size_t level) {
  const auto [begin, end] = index.rows_of(word);
  return {begin, end, slot_of(begin, end, 0), 0, word, static_cast<u32>(level)};
}

inline Walker::Gram Walker::Gram::grown(std::pair<u64, u64> rows) const {
  const auto place =
      portable::TreePlace{begin, end - begin, slot, descent}.longer(rows.first, rows.second - rows.first);
  return {rows.first, rows.second, place.slot, place.descent, word, level + 1};
}

inline void Walker::set_query(const Index& index, size_t search, const Level& context, const Gram& suffix) {
  const u64 key = index.key(suffix.word, context.first_row);
  space_.ranks.set(2 * search, key, suffix.begin, suffix.end);
  space_.ranks.set(2 * search + 1, key + context.total, suffix.begin, suffix.end);
}

inline std::pair<u64, u64> Walker::answer(size_t search) {
  return {space_.ranks.rank(2 * search), space_.ranks.rank(2 * search + 1)};
}

std::span<const Level> Walker::list_levels(const Index& index, std::span<const Level> history, size_t queries,
                                           size_t with_nodes) {
  space_.nodes.with_room(with_nodes);
  for (size_t i = 0; i < with_nodes; ++i) {
    space_.nodes.set(i, grams_[i].slot & kMaxRows, grams_[i].end - grams_[i].begin, grams_[i].descent);
  }
  index.nodes().answer(space_.nodes, with_nodes);

  const size_t size = queries * (history.size() + 1);
  Level* const levels = space_.levels.with_room(size);
  Level* next = levels;
  for (u32 query = 0; query < queries; ++query) {
    (*next++ = root_level(index)).query = query;
    for (const Level& context : history) {
      *next = context;
      next->query = query;
      next->count = next->continuation_count = 0;
      ++next;
    }
  }
  for (size_t i = 0; i < grams_.size(); ++i) {
    if (grams_[i].word == kBegin) continue;  // <s> has rows, but is never predicted, so its count stays 0.
    Level& level = levels[grams_[i].level];
    level.count = grams_[i].end - grams_[i].begin;
    level.continuation_count = i < with_nodes ? space_.nodes.degree(i) : level.count;
  }
  return {levels, size};
}

std::span<const Level> Walker::try_each(const Index& index, std::span<const Level> history,
                                        std::span<const Word> words) {
  grams_.clear();
  const auto add = [&](const Gram& gram) {
    if (gram.begin < gram.end) grams_.push_back(gram);
  };
  for (size_t i = 0; i < words.size(); ++i) add(Gram::of_word(index, words[i], i * (history.size() + 1)));
  size_t first = 0;  // The first of the longest grams so far.
  for (const Level& context : history) {
    const size_t count = grams_.size() - first;
    space_.ranks.with_room(2 * count);
    for (size_t i = 0; i < count; ++i) set_query(index, i, context, grams_[first + i]);
    index.successors().answer(space_.ranks, 2 * count);
    for (size_t i = 0; i < count; ++i) add(grams_[first + i].grown(answer(i)));
    first += count;
  }
  return list_levels(index, history, words.size(), history.size() + 1 < index.order() ? grams_.size() : first);
}

// Searches all the depths in one batch, since a single word has no other words to share the vector lanes with. A
// context with the same rows as its parent needs no search.
std::span<const Level> Walker::step(const Index& index, std::span<const Level> before, Word word, Suffixes& after) {
  grams_.clear();
  if (const Gram unigram = Gram::of_word(index, word, 0); unigram.begin < unigram.end) {
    space_.ranks.with_room(2 * before.size());
    size_t searches = 0;
    for (const Level& context : before) {
      if (!context.as_parent) set_query(index, searches++, context, unigram);
    }
    index.successors().answer(space_.ranks, 2 * searches);
    grams_.push_back(unigram);
    searches = 0;
    for (const Level& context : before) {
      const Gram& shorter = grams_.back();
      const Gram gram = shorter.grown(context.as_parent ? std::pair(shorter.begin, shorter.end) : answer(searches++));
      if (gram.begin >= gram.end) break;
      grams_.push_back(gram);
    }
  }
  const size_t with_nodes = std::min<size_t>(grams_.size(), index.order() - 1);
  const auto levels = list_levels(index, before, 1, with_nodes);
  after.resize(word == kEnd ? 0 : with_nodes);
  for (size_t i = 0; i < after.size(); ++i) {
    const Gram& gram = grams_[i];
    after[i] = {gram.begin, gram.descent > 0,      static_cast<u8>(i + 1),    space_.nodes.edge(i),
                0,          gram.end - gram.begin, space_.nodes.followers(i), 0,
                0};
  }
  return levels;
}

}  // namespace cnlm
