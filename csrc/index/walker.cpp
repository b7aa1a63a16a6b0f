// All the queries go down the tree together, a depth at a time, which fills the vector lanes even within
// one sentence. Only rows are needed on the way; the nodes are looked up afterwards, all at once.
// Loops append unconditionally and then advance by 0 or 1, because their conditions cannot be predicted.
#include "index/walker.hpp"

#include "util/cpu.hpp"

namespace cnlm {
namespace {

// A context with the same rows as its parent gives the same answer, so it needs no search.
constexpr u32 kSameRows = ~u32{0};

u32 select(bool first, u32 a, u32 b) { return b ^ ((a ^ b) & -u32{first}); }

// Two rank queries extend a context's rows by a word. Their answers lie within the rows of any suffix.
template <class Gram>
void aim(RankQueries& ranks, size_t first, u64 key, u32 context_size, const Gram& suffix) {
  ranks.set_range(first, key, key + context_size, suffix.begin, suffix.begin + suffix.size);
}

}  // namespace

inline size_t Walker::add_unigrams(const Index& index, std::span<const Word> words, size_t levels_apart) {
  Gram* grams = grams_.with_room(words.size() + 1);
  size_t count = 0;
  for (u32 query = 0; query < words.size(); ++query) {
    const auto [begin, end] = index.rows_of(words[query]);
    grams[count] = {begin, end - begin, slot_of(begin, end, 0), 0, query, static_cast<u32>(query * levels_apart)};
    count += begin < end ? 1 : 0;
  }
  return count;
}

inline void Walker::make_room(size_t searches, size_t grams) {
  searches_.with_room(searches);
  ranks_.reserve(2 * searches);
  grams_.with_room(grams + searches + 1);
}

// With the same rows as its suffix, an n-gram lies one token further down the same edge.
inline Walker::Gram Walker::grown(const Gram& shorter, u32 begin, u32 end, u32 level) {
  const bool same = end - begin == shorter.size;
  return {begin,
          end - begin,
          select(same, shorter.slot, slot_of(begin, end, shorter.begin)),
          select(same, shorter.descent + 1, 0),
          shorter.query,
          level};
}

inline size_t Walker::add_found(const Index& index, size_t searches, size_t rank_count, size_t grams) {
  index.successors().answer(ranks_, rank_count);
  Gram* all = grams_.data();
  for (const Search& search : std::span(searches_.data(), searches)) {
    const Gram& shorter = all[search.shorter];
    const bool same = search.ranks == kSameRows;
    const auto [begin, end] = ranks_.range(select(same, 0, search.ranks));
    all[grams] = grown(shorter, select(same, shorter.begin, begin), select(same, shorter.begin + shorter.size, end),
                       search.level);
    grams += all[grams].size > 0 ? 1 : 0;
  }
  return grams;
}

// Grams as long as the order are never contexts, and have no node.
inline void Walker::look_up_nodes(const Index& index, size_t with_nodes) {
  nodes_.reserve(with_nodes);
  const Gram* grams = grams_.data();
  for (size_t i = 0; i < with_nodes; ++i) nodes_.set(i, grams[i].slot & kMaxRows, grams[i].size, grams[i].descent);
  index.nodes().answer(nodes_, with_nodes);
}

inline void Walker::count(size_t grams, size_t with_nodes) {
  Level* levels = levels_.data();
  for (size_t i = 0; i < grams; ++i) {
    const Gram& gram = grams_[i];
    levels[gram.level].count = gram.size;
    levels[gram.level].extensions = i < with_nodes ? nodes_.degree(i) : gram.size;
  }
}

inline Level Walker::as_context(size_t i, u32 depth) {
  const Gram& gram = grams_[i];
  return {gram.query + 1,
          gram.begin,
          gram.descent > 0,
          static_cast<u8>(depth),
          nodes_.edge(i),
          gram.size,
          nodes_.followers(i),
          0,
          0};
}

inline void Walker::copy_contexts(const Index& index, const Suffixes& history, size_t queries) {
  const Level root = root_level(index);
  Level* level = levels_.with_room(queries * (history.size() + 1));
  for (u32 query = 0; query < queries; ++query) {
    (*level++ = root).query = query;
    for (const Level& context : history) (*level++ = context).query = query;
  }
}

// <s> has rows, but follows nothing.
inline void Walker::skip_begin(std::span<const Word> words, size_t levels_apart) {
  for (size_t query = 0; query < words.size(); ++query) {
    if (words[query] == kBegin) levels_[query * levels_apart].count = levels_[query * levels_apart].extensions = 0;
  }
}

std::span<const Level> Walker::walk(const Index& index, std::span<const Word> tokens, u32 min_total) {
  return on_best_cpu([&] {
    // How often a gram that ends at each position must occur, to be a context of the next.
    u32* least = least_.with_room(tokens.size());
    for (size_t i = 0; i < tokens.size(); ++i)
      least[i] = tokens[i] == kEnd || i + 1 == tokens.size() ? ~u32{0} : min_total;

    std::array<size_t, kMaxOrder + 1> ends;  // Of the grams of each length.
    ends[0] = 0;
    ends[1] = add_unigrams(index, tokens, 1);
    auto levels = static_cast<u32>(tokens.size());
    u32 depth = 1;
    for (; depth < index.order() && ends[depth - 1] < ends[depth]; ++depth) {
      make_room(ends[depth] - ends[depth - 1], ends[depth]);
      Gram* grams = grams_.data();
      Search* search = searches_.data();
      grams[ends[depth]].query = 0;
      u32 rank_count = 0;
      for (auto i = static_cast<u32>(ends[depth - 1]), end = static_cast<u32>(ends[depth]); i < end; ++i) {
        // A context extends only if the next token has a gram as long.
        const Gram& context = grams[i];
        const Gram& next = grams[i + 1];
        const u32 is_context = context.size >= least[context.query] ? 1 : 0;
        const u32 extends = is_context & u32{next.query == context.query + 1};
        aim(ranks_, rank_count, index.key(tokens[next.query], context.begin), context.size, next);
        *search = {i + 1, levels, select(context.descent > 0, kSameRows, rank_count)};
        search += extends;
        rank_count += 2 * (extends & u32{context.descent == 0});
        levels += is_context;
      }
      ends[depth + 1] = add_found(index, static_cast<size_t>(search - searches_.data()), rank_count, ends[depth]);
    }

    look_up_nodes(index, ends[depth - 1]);
    Level* next = levels_.with_room(levels + 1) + tokens.size();
    copy_contexts(index, {}, tokens.size());
    for (u32 length = 1; length < depth; ++length) {
      for (size_t i = ends[length - 1]; i < ends[length]; ++i) {
        const bool is_context = grams_[i].size >= least[grams_[i].query];
        *next = as_context(i, length);
        next += is_context ? 1 : 0;
      }
    }
    count(ends[depth], ends[depth - 1]);
    skip_begin(tokens, 1);
    return std::span<const Level>(levels_.data(), levels);
  });
}

std::span<const Level> Walker::try_each(const Index& index, const Suffixes& history, std::span<const Word> words) {
  const size_t depths = history.size() + 1;
  size_t grams = add_unigrams(index, words, depths);
  u32 extended = 0;
  for (const Level& context : history) {
    make_room(grams - extended, grams);
    u32 searches = 0;
    for (; extended < grams; ++extended, ++searches) {
      const Gram& gram = grams_[extended];
      aim(ranks_, size_t{2} * searches, index.key(words[gram.query], context.first_row), context.total, gram);
      searches_[searches] = {extended, gram.level + 1, context.as_parent ? kSameRows : 2 * searches};
    }
    grams = add_found(index, searches, context.as_parent ? 0 : 2 * searches, grams);
  }
  const size_t with_nodes = depths < index.order() ? grams : extended;
  look_up_nodes(index, with_nodes);
  copy_contexts(index, history, words.size());
  count(grams, with_nodes);
  skip_begin(words, depths);
  return {levels_.data(), words.size() * depths};
}

// One word has no others to share the lanes with, so all its depths are tried at once.
std::span<const Level> Walker::step(const Index& index, const Suffixes& before, Word word, Suffixes& after) {
  const size_t depths = before.size() + 1;
  size_t grams = add_unigrams(index, {&word, 1}, depths);
  if (grams > 0) {
    make_room(before.size(), grams);
    size_t rank_count = 0;
    for (const Level& context : before) {
      aim(ranks_, rank_count, index.key(word, context.first_row), context.total, grams_[0]);
      rank_count += context.as_parent ? 0 : 2;
    }
    index.successors().answer(ranks_, rank_count);
    for (size_t answered = 0; grams < depths; ++grams) {
      answered += before[grams - 1].as_parent ? 0 : 2;
      const auto [begin, end] = ranks_.range(answered - 2);
      if (begin == end) break;
      grams_[grams] = grown(grams_[grams - 1], begin, end, static_cast<u32>(grams));
    }
  }
  const size_t with_nodes = std::min<size_t>(grams, index.order() - 1);
  look_up_nodes(index, with_nodes);
  copy_contexts(index, before, 1);
  count(grams, with_nodes);
  skip_begin({&word, 1}, depths);
  after.clear();
  for (u32 i = 0; i < with_nodes && word != kEnd; ++i) after.push_back(as_context(i, i + 1));
  return {levels_.data(), depths};
}

}  // namespace cnlm
