// Defines the kernel of Walker::walk. All the tokens go down the tree together, a depth at a time, which fills the
// vector lanes even within one sentence. Only rows are needed on the way; the nodes are looked up afterwards, at once.
//
// A gram is an n-gram of the queried tokens that also occurs in the training text. Grams are listed by length and then
// by position. So the grams that the next token extends are in the same order as their extensions, and nothing needs a
// pointer.
//
// Only walk.cpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It needs
// index/edge_rule.hpp and index/walker.hpp.

namespace walking {

using enum WalkSpace::GramColumn;
using Node = NodeQueries::Column;
using Rank = RankQueries::Column;

// A kLeast that no gram's size reaches, for grams that must not be the context of the next token.
constexpr u64 kNever = kMaxRows + 1;
// Adding this to a gram's kPlace adds one to the length in its high half.
constexpr u64 kOneLonger = u64{1} << 32;

// Returns the set of the first `rest` lanes, or of all the lanes if there are fewer.
inline unsigned lanes_before(size_t rest) { return (1U << std::min(rest, kWidth)) - 1; }
// Returns the set of lanes in which `a` equals `b`. Both must be below 2^63.
inline unsigned lanes_equal(Wide a, Wide b) { return lanes_of(less(a ^ b, all(1))); }
// Returns the number of lanes in a set.
inline size_t size_of(unsigned lanes) { return static_cast<size_t>(std::popcount(lanes)); }

// The state of one call to Walker::walk.
class Walk {
 public:
  Walk(const Index& index, std::span<const Word> tokens, WalkSpace& space)
      : index_(index), tokens_(tokens), space_(space) {}

  // Finds the grams of every length, looks up their nodes, and returns the levels.
  std::span<const Level> run(u32 min_total) {
    size_t contexts = 0;  // The grams before this index are shorter than the order, and have been tried as contexts.
    size_t grams = unigrams_ = add_unigrams(min_total);
    for (u32 depth = 1; depth < index_.order() && contexts < grams; ++depth) {
      const size_t end = grams;
      grams = grow(contexts, end, search(contexts, end));
      contexts = end;
    }
    look_up_nodes(contexts, grams);
    Level* levels = space_.levels.with_room(tokens_.size() + contexts + kWidth);
    list_root_levels(levels);
    return {levels, tokens_.size() + list_deeper_levels(levels + tokens_.size(), contexts)};
  }

 private:
  // Lists a gram for each token that occurs in the training text, and returns the number of those grams.
  size_t add_unigrams(u32 min_total) {
    const Cells grams = space_.grams.with_room(tokens_.size());
    size_t count = 0;
    for (size_t i = 0; i < tokens_.size(); ++i) {
      const auto [begin, end] = index_.rows_of(tokens_[i]);
      const Cells gram = grams + count;
      *gram[kFirst] = begin;
      *gram[kSize] = end - begin;
      *gram[kSlot] = slot_of(begin, end, 0);
      *gram[kDescent] = 0;
      *gram[kPlace] = i | kOneLonger;
      *gram[kKey] = index_.key(tokens_[i], 0);
      *gram[kLeast] = tokens_[i] == kEnd || i + 1 == tokens_.size() ? kNever : min_total;
      count += begin < end ? 1 : 0;
    }
    return count;
  }

  // Returns the lanes whose gram is worth extending by the next token: the gram is common enough to be a context, and
  // the next token has a gram of the same length. `rest` is the number of grams of this length from `context` on.
  static unsigned extending(Cells context, size_t rest) {
    return lanes_before(rest - 1) & lanes_equal(get(context[kPlace] + 1), get(context[kPlace]) + 1) &
           ~lanes_of(less(get(context[kSize]), get(context[kLeast])));
  }
  // Returns the lanes whose gram has fewer rows than its parent. A context with the same rows as its parent needs no
  // search, since it would give the same answer.
  static unsigned needing_search(Cells context) { return lanes_equal(get(context[kDescent]), Wide{}); }

  // Searches for the rows of the grams [begin, end), all of one length, extended by their next tokens. Each search is
  // two rank queries, whose answers lie within the rows of the next token's gram. Returns the number n of searches;
  // queries i and n + i then hold the start and the end of the rows for search i.
  size_t search(size_t begin, size_t end) {
    const Cells grams = space_.grams.with_room(2 * end - begin);
    const Cells ranks = space_.ranks.with_room(2 * (end - begin));
    size_t count = 0;
    for (size_t i = begin; i < end; i += kWidth) {
      const Cells context = grams + i;
      const Cells query = ranks + count;
      const unsigned lanes = extending(context, end - i) & needing_search(context);
      const Wide key = get(context[kKey] + 1) + get(context[kFirst]);
      put(query[Rank::kTarget], compress(lanes, key));
      put(query[Rank::kSpan], compress(lanes, key + get(context[kSize])));
      put(query[Rank::kLow], compress(lanes, get(context[kFirst] + 1)));
      put(query[Rank::kHigh], compress(lanes, get(context[kFirst] + 1) + get(context[kSize] + 1)));
      count += size_of(lanes);
    }
    // Append the second query of each search. Its target waited in kSpan until the number of searches was known.
    for (size_t i = 0; i < count; i += kWidth) {
      put(ranks[Rank::kTarget] + count + i, get(ranks[Rank::kSpan] + i));
      put(ranks[Rank::kLow] + count + i, get(ranks[Rank::kLow] + i));
      put(ranks[Rank::kHigh] + count + i, get(ranks[Rank::kHigh] + i));
    }
    index_.successors().answer(space_.ranks, 2 * count);
    return count;
  }

  // Appends the grams that the contexts [begin, end) and their next tokens make, from the answers that `search` left.
  // Sets each context's kGrew, and returns the new number of all grams.
  size_t grow(size_t begin, size_t end, size_t searches) {
    const Cells grams = space_.grams.cells();
    const u64* answers = space_.ranks.cells()[Rank::kLow];
    size_t count = end;
    for (size_t i = begin; i < end; i += kWidth) {
      const Cells context = grams + i;
      const Cells shorter = context + 1;
      const unsigned extends = extending(context, end - i);
      const unsigned searched = extends & needing_search(context);
      const Wide first = expand(searched, get(answers), get(shorter[kFirst]));
      const Wide size = (expand(searched, get(answers + searches), first + get(shorter[kSize])) - first) & kMaxRows;
      answers += size_of(searched);

      const TreePlace suffix{get(shorter[kFirst]), get(shorter[kSize]), get(shorter[kSlot]), get(shorter[kDescent])};
      const TreePlace place = suffix.longer(first, size);
      const unsigned found = extends & lanes_of(less(Wide{}, size));
      const Cells longer = grams + count;
      put(context[kGrew], expand(found, all(1), Wide{}));
      put(longer[kFirst], compress(found, first));
      put(longer[kSize], compress(found, size));
      put(longer[kSlot], compress(found, place.slot));
      put(longer[kDescent], compress(found, place.descent));
      put(longer[kPlace], compress(found, get(shorter[kPlace]) + kOneLonger));
      put(longer[kKey], compress(found, get(shorter[kKey])));
      put(longer[kLeast], compress(found, get(shorter[kLeast])));
      count += size_of(found);
    }
    return count;
  }

  // Looks up the nodes of the first `contexts` grams, so that kDegree holds the m of each of the `count` grams.
  void look_up_nodes(size_t contexts, size_t count) {
    const Cells grams = space_.grams.cells();
    const Cells nodes = space_.nodes.with_room(count);
    for (size_t i = 0; i < contexts; i += kWidth) {
      put(nodes[Node::kSlot] + i, get(grams[kSlot] + i) & kMaxRows);
      put(nodes[Node::kSize] + i, get(grams[kSize] + i));
      put(nodes[Node::kDescent] + i, get(grams[kDescent] + i));
    }
    index_.nodes().answer(space_.nodes, contexts);
    // Grams as long as the order have no node, and their m is their count.
    for (size_t i = contexts; i < count; i += kWidth) put(nodes[Node::kDegree] + i, get(grams[kSize] + i));
  }

  // Sets `levels[i]` to the level of token i after the empty context, for every token.
  void list_root_levels(Level* levels) const {
    const Cells grams = space_.grams.cells();
    const u64* degrees = space_.nodes.cells()[Node::kDegree];
    const Level root = root_level(index_);
    for (u32 i = 0; i < tokens_.size(); ++i) (levels[i] = root).query = i;
    for (size_t i = 0; i < unigrams_; ++i) {
      Level& level = levels[static_cast<u32>(grams[kPlace][i])];
      if (tokens_[level.query] == kBegin) continue;  // <s> has rows, but is never predicted, so its count stays 0.
      level.count = grams[kSize][i];
      level.continuation_count = degrees[i];
    }
  }

  // Writes to `levels` the next token's level after each of the first `contexts` grams that may be a context, and
  // returns how many it wrote. Each Level is built as nine u64 values. Up to kWidth more are overwritten past the end.
  size_t list_deeper_levels(Level* levels, size_t contexts) const {
    static_assert(sizeof(Level) == 72 && offsetof(Level, edge) == 10 && offsetof(Level, query) == 12 &&
                  offsetof(Level, count) == 56);
    const Cells grams = space_.grams.cells();
    const Cells nodes = space_.nodes.cells();
    size_t count = 0;
    for (size_t i = 0, longer = unigrams_; i < contexts; i += kWidth) {
      const Cells gram = grams + i;
      const Cells node = nodes + i;
      const Wide place = get(gram[kPlace]);
      const unsigned grew = lanes_before(contexts - i) & lanes_equal(get(gram[kGrew]), all(1));
      const unsigned usable = lanes_before(contexts - i) & ~lanes_of(less(get(gram[kSize]), get(gram[kLeast])));
      // These are the fields of Level, in order. The second packs `as_parent`, `depth`, `edge` and `query`.
      const Wide words[] = {
          get(gram[kFirst]),
          lesser(get(gram[kDescent]), all(1)) | (place >> 32) << 8 | get(node[Node::kEdge]) << 16 | (place + 1) << 32,
          get(gram[kSize]),
          get(node[Node::kContinuations]),
          get(node[Node::kOnce]),
          get(node[Node::kTwice]),
          get(node[Node::kMore]),
          expand(grew, get(grams[kSize] + longer), Wide{}),
          expand(grew, get(nodes[Node::kDegree] + longer), Wide{})};
      longer += size_of(grew);

      u64 columns[std::size(words)][kWidth];
#pragma GCC unroll 9
      for (size_t word = 0; word < std::size(words); ++word) put(columns[word], compress(usable, words[word]));
      for (size_t lane = 0; lane < kWidth; ++lane) {
        auto* level = reinterpret_cast<u8*>(levels + count + lane);
#pragma GCC unroll 9
        for (size_t word = 0; word < std::size(words); ++word) std::memcpy(level + 8 * word, &columns[word][lane], 8);
      }
      count += size_of(usable);
    }
    return count;
  }

  const Index& index_;
  std::span<const Word> tokens_;
  WalkSpace& space_;
  size_t unigrams_ = 0;  // The number of grams of length 1.
};

// Returns the levels of every token after those before it, as Walker::walk describes.
inline std::span<const Level> walk(const Index& index, std::span<const Word> tokens, u32 min_total, WalkSpace& space) {
  return Walk(index, tokens, space).run(min_total);
}

}  // namespace walking
