#include "search/phrases.hpp"

#include <algorithm>

namespace cnlm {
namespace {

Index::Range rows_of_any(const Index& index, Word word) {
  return word < index.vocabulary().size() ? index.rows_of(word) : Index::Range{};
}

// Sets two queries, from number `query` on, to find the rows of a phrase followed by `word`. `rows` are the phrase's,
// and `of_word` the word's, which must not be empty.
void ask_extension(const Index& index, RankQueries& queries, size_t query, Index::Range rows, Word word,
                   Index::Range of_word) {
  queries.set(query, index.key(word, rows.begin), of_word.begin, of_word.end);
  queries.set(query + 1, index.key(word, rows.end), of_word.begin, of_word.end);
}

// Returns the rows that `ask_extension` asked for, once the queries are answered.
Index::Range answered_extension(const Index& index, RankQueries& queries, size_t query) {
  const Index::Range rows{queries.rank(query), queries.rank(query + 1)};
  require_intact(rows.begin <= rows.end && rows.end <= index.rows(), "a range of rows is impossible");
  return rows;
}

// Matches a run of sentences against the index, a token at a time, in two halves: `ask`, and then `advance`.
class SentenceMatcher {
 public:
  SentenceMatcher(const Index& index, std::span<const Word> tokens, std::span<u32> lengths)
      : index_(&index), tokens_(tokens), lengths_(lengths) {
    begin_sentence();
  }

  bool is_done() const { return tokens_.empty(); }

  // Sets queries, from number `first` on, that extend each suffix by the next token. Returns the first unused number.
  size_t ask(RankQueries& queries, size_t first) {
    first_query_ = first;
    of_token_ = rows_of_any(*index_, tokens_.front());
    if (of_token_.size() == 0) suffixes_.clear();
    queries.with_room(first + 2 * suffixes_.size());
    for (const Suffix& suffix : suffixes_) {
      ask_extension(*index_, queries, first, suffix.rows, tokens_.front(), of_token_);
      first += 2;
    }
    return first;
  }

  // Takes the answers to `ask`, records the next token's length, and moves past that token.
  void advance(RankQueries& queries) {
    extended_.clear();
    if (of_token_.size() > 0) extended_.push_back({of_token_, 1});
    for (size_t i = 0; i < suffixes_.size(); ++i) {
      const Index::Range rows = answered_extension(*index_, queries, first_query_ + 2 * i);
      if (rows.size() == 0) break;
      // Suffixes with the same rows have the same future, so the longer stands for both. A full list gives way too.
      if (rows.size() == extended_.back().rows.size() || extended_.size() == kMaxOrder) extended_.pop_back();
      extended_.push_back({rows, suffixes_[i].length + 1});
    }
    suffixes_.swap(extended_);
    lengths_.front() = suffixes_.empty() ? 0 : suffixes_.back().length;
    if (tokens_.front() == kEnd) begin_sentence();
    tokens_ = tokens_.subspan(1);
    lengths_ = lengths_.subspan(1);
  }

 private:
  struct Suffix {
    Index::Range rows;
    u32 length;
  };

  void begin_sentence() { suffixes_.assign(1, {index_->rows_of(kBegin), 1}); }

  const Index* index_;
  std::span<const Word> tokens_;  // The tokens that are still to be matched.
  std::span<u32> lengths_;
  std::vector<Suffix> suffixes_;  // The suffixes of the sentence so far that occur in the text, shortest first.
  std::vector<Suffix> extended_;
  Index::Range of_token_{};
  size_t first_query_ = 0;
};

}  // namespace

Index::Range rows_of_phrase(const Index& index, std::span<const Word> phrase) {
  RankQueries queries;
  queries.with_room(2);
  Index::Range rows = rows_of_any(index, phrase.front());
  for (const Word word : phrase.subspan(1)) {
    // The index has <s> as the successor of </s> and nothing else, so this test keeps a phrase within one sentence.
    const Index::Range of_word = word == kBegin ? Index::Range{} : rows_of_any(index, word);
    if (rows.size() == 0 || of_word.size() == 0) return {};
    ask_extension(index, queries, 0, rows, word, of_word);
    index.successors().answer(queries, 2);
    rows = answered_extension(index, queries, 0);
  }
  return rows;
}

// Cuts the sentences into runs that take each step together, so that their cache misses overlap.
void match_lengths(const Index& index, std::span<const Word> tokens, std::span<u32> lengths) {
  constexpr size_t kRuns = 32;
  std::vector<SentenceMatcher> matchers;
  for (size_t begin = 0, end = 0; begin < tokens.size(); begin = end) {
    end = std::min<size_t>(tokens.size(), begin + ceil_div(tokens.size(), kRuns));
    while (end < tokens.size() && tokens[end - 1] != kEnd) ++end;
    matchers.emplace_back(index, tokens.subspan(begin, end - begin), lengths.subspan(begin, end - begin));
  }
  RankQueries queries;
  while (!matchers.empty()) {
    size_t count = 0;
    for (SentenceMatcher& matcher : matchers) count = matcher.ask(queries, count);
    index.successors().answer(queries, count);
    for (SentenceMatcher& matcher : matchers) matcher.advance(queries);
    std::erase_if(matchers, [](const SentenceMatcher& matcher) { return matcher.is_done(); });
  }
}

}  // namespace cnlm
