// Scores by the backoff rule, from any store of n-grams. The scores and states are KenLM's.
// A sentence's tokens are looked up together, a length at a time, so that their cache misses overlap.
#pragma once

#include <algorithm>
#include <cmath>

#include "backoff/ngram_store.hpp"
#include "simd/search.hpp"
#include "util/cpu.hpp"
#include "words/spellings.hpp"

namespace cnlm {

// The working space of a BackoffModel.
struct SearchSpace {
  ReusableArray<char> padded_text;
  ReusableArray<size_t> sentence_ends;  // For each sentence, the place in `tokens` after its last.
  ReusableArray<NgramSearch> searches;
  SearchList unsettled;

  // These have an element for each token of the sentences, end to end.
  std::vector<Word> tokens;
  ReusableArray<u64> hashes;
  ReusableArray<double> log10s;
  ReusableArray<u8> lengths;          // The length of the longest n-gram that ends there.
  ReusableArray<u8> context_lengths;  // The length of the longest such n-gram that is not a dead end.
  ReusableArray<u8> is_followed;      // Whether its sentence goes on.
};

// A list of n-grams with backoff weights, as ARPA holds it, and its scorer.
// As in KenLM, a State's key holds the last words, newest first. Its cache holds the log10 backoff weights of the
// n-grams that they end in, shortest first.
template <NgramStore Store>
class BackoffModel final : public Model, public Scorer {
 public:
  explicit BackoffModel(ModelFile content)
      : Model(std::move(content)), store_(file()), order_(static_cast<u32>(store_.facts.counts.size())) {
    NgramSearch search{};
    if (order_ == 1) return;
    // Unlike any other word, <s> is remembered even if it is a dead end.
    sentence_start_.key = {find(kSpecialWords[kBegin])};
    sentence_start_.cache.resized<float>(1)[0] = store_.unigram(sentence_start_.key[0], search).backoff;
  }

  const Scorer& scorer() const override { return *this; }
  ModelFacts facts() const override { return store_.facts; }
  std::vector<std::string_view> spellings() const override { return spellings_in(store_.word_list()); }
  std::string word_list() const override { return std::string(store_.word_list()); }
  void write_ngrams(NgramSink& sink, const Runner& runner) const override {
    NgramHeader header{spellings(), facts().counts, true};
    if (header.words.empty())
      throw std::invalid_argument("the model holds no list of words; build it again without build_binary's -v");
    require_intact(header.words.size() == store_.words(), "its list of words is truncated");
    for (Word word = kUnknown + 1; word < header.words.size(); ++word) {
      if (find(header.words[word]) != word) throw_listed_twice("a word");
    }
    header.counts[0] = header.words.size();
    header.counts.resize(std::min(header.counts.size(), sink.wants().order));
    store_.write_ngrams(header, sink, runner);
  }

  bool knows(std::string_view word) const override { return find(word) != kUnknown; }
  const State& sentence_start() const override { return sentence_start_; }

  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& work) const override {
    auto& space = work.get<SearchSpace>();
    on_best_cpu([&] {
      encode(sentences, ends, space);
      predict(sentences.size(), space);
    });
    for (size_t sentence = 0, i = 0; sentence < sentences.size(); ++sentence) {
      const size_t end = space.sentence_ends[sentence];
      if (!Store::kMarksEveryContext) forget_as_kenlm(i, end, ends, space);
      if (ends.end && space.tokens[end - 1] == kUnknown)
        space.tokens[end - 1] = kEnd;  // The kenlm module never flags </s> as unknown.
      SentenceScore& score = scores.sentences.emplace_back();
      for (i += ends.begin ? 1 : 0; i < end; ++i) {
        const bool unknown = space.tokens[i] == kUnknown;
        score = {score.log10 + space.log10s[i], score.tokens + 1, score.unknown + (unknown ? 1 : 0),
                 score.unknown_log10 + (unknown ? space.log10s[i] : 0)};
        if (detail == Detail::kTokens) scores.tokens.push_back({space.log10s[i], space.tokens[i], space.lengths[i]});
      }
      require_number(score.log10);
    }
  }

  TokenScore advance(const State& before, std::string_view spelling, Detail /*detail*/, State& after,
                     Workspace& work) const override {
    return step(before, find(spelling), after, work.get<SearchSpace>());
  }

 private:
  static void require_number(double log10) { require_intact(log10 < HUGE_VAL, "a weight is not a number"); }

  Word find(std::string_view spelling) const { return store_.find_word(Store::hash_of(spelling)); }

  // Scores one word, given by id, after the state `before`, and sets `after` to the state that includes it.
  TokenScore step(const State& before, Word word, State& after, SearchSpace& space) const {
    const size_t contexts = std::min<size_t>(before.key.size(), order_ - 1);
    NgramSearch* const searches = space.searches.with_room(contexts + 1);
    std::array<NgramWeights, kMaxOrder> found;  // NOLINT(*-member-init)
    found[0] = store_.unigram(word, searches[0]);
    const auto extend = [&](u32 length) {
      searches[length - 1] = searches[length - 2];
      return store_.extend(searches[length - 1], length, before.key[length - 2]);
    };
    for (u32 length = 2; Store::kExtendsAhead && length <= contexts + 1; ++length) extend(length);
    u32 length = 1;
    for (; length <= contexts && (Store::kExtendsAhead || extend(length + 1)); ++length) {
      store_.settle({&searches[length], 1}, length + 1, space.unsettled);
      if (!store_.read(searches[length], length + 1, found[length])) break;
    }

    double log10 = found[length - 1].log10;
    for (size_t i = length - 1; i < contexts; ++i) log10 += before.cache.as<float>()[i];
    require_number(log10);
    size_t kept = std::min(length, order_ - 1);
    while (kept > 0 && !found[kept - 1].is_context()) --kept;
    after.key.resize(std::max(after.key.size(), kept));
    const auto backoffs = after.cache.resized<float>(kept);
    for (size_t i = kept; i-- > 0;) {
      after.key[i] = i == 0 ? word : before.key[i - 1];
      backoffs[i] = found[i].backoff;
    }
    after.key.resize(kept);
    return {log10, word, length};
  }

  // Scores one sentence again a word at a time, if `predict` matched an n-gram that KenLM would miss. That happens
  // where the trie of a pruned model marks a context as a dead end, so that KenLM's state forgets it.
  void forget_as_kenlm(size_t begin, size_t end, Ends ends, SearchSpace& space) const {
    bool saw_too_far = false;
    for (size_t i = begin + 1; i < end; ++i) saw_too_far |= space.lengths[i] > space.context_lengths[i - 1] + 1;
    if (!saw_too_far) return;
    State state = ends.begin ? sentence_start_ : State();
    for (size_t i = begin + (ends.begin ? 1 : 0); i < end; ++i) {
      const TokenScore token = step(state, space.tokens[i], state, space);
      space.log10s[i] = token.log10;
      space.lengths[i] = static_cast<u8>(token.length);
    }
  }

  // Sets `space.tokens` to the sentences' word ids, with <s> and </s> as asked, and sets `space.sentence_ends`.
  void encode(std::span<const std::string_view> sentences, Ends ends, SearchSpace& space) const {
    size_t* const sentence_ends = space.sentence_ends.with_room(sentences.size());
    size_t count = 0;
    space.hashes.with_room(1);
    for (size_t i = 0; i < sentences.size(); ++i) {
      if (ends.begin) space.hashes[count++] = begin_hash_;
      count = hash_padded_words<portable::space_bits>(sentences[i], space.padded_text, space.hashes, count,
                                                      [&](PaddedWord word) { return store_.hash_and_prefetch(word); });
      if (ends.end) space.hashes[count++] = end_hash_;
      sentence_ends[i] = count;
    }
    space.tokens.resize(count);
    for (size_t i = 0; i < count; ++i) space.tokens[i] = store_.find_word(space.hashes[i]);
  }

  // Sets the log10 probability and the n-gram length of each of `space.tokens`. Each length is searched from the last
  // token to the first, so that a match replaces a token's score before the token to its left adds its backoff weight.
  void predict(size_t sentences, SearchSpace& space) const {
    const Word* const words = space.tokens.data();
    double* const log10s = space.log10s.with_room(space.tokens.size());
    u8* const lengths = space.lengths.with_room(space.tokens.size());
    NgramSearch* const searches = space.searches.with_room(space.tokens.size() + 1);
    u8* const context_lengths = space.context_lengths.with_room(space.tokens.size());
    u8* const is_followed = space.is_followed.with_room(space.tokens.size());
    // searches[live] is the n-gram that was found last. It is extended if a context as long ends at the token before
    // it.
    size_t live = 0;
    const auto take = [&](size_t token, NgramWeights weights, u32 length, bool next_was_found) {
      log10s[token] = weights.log10;
      lengths[token] = static_cast<u8>(length);
      if (length == order_) return;
      if (is_followed[token] != 0) log10s[token + 1] += weights.backoff;
      if (!Store::kMarksEveryContext && (length == 1 || weights.is_context()))
        context_lengths[token] = static_cast<u8>(weights.is_context() ? length : 0);
      if (next_was_found && (weights.is_context() || !Store::kMarksEveryContext))
        live += store_.extend(searches[live], length + 1, words[token + 1 - length]) ? 1 : 0;
    };
    // Moves a search to searches[live] a field at a time, since copying it whole would wait for the stores that just
    // set it.
    const auto keep = [&](const NgramSearch& found, size_t token) {
      searches[live].key = found.key;
      searches[live].begin = found.begin;
      searches[live].end = found.end;
      searches[live].token = token;
    };

    for (size_t sentence = sentences; sentence-- > 0;) {
      const size_t end = space.sentence_ends[sentence];
      for (size_t token = end; token-- > (sentence == 0 ? 0 : space.sentence_ends[sentence - 1]);) {
        NgramSearch search{};
        is_followed[token] = token + 1 < end ? 1 : 0;
        take(token, store_.unigram(words[token], search), 1, token + 1 < end);
        keep(search, token);
      }
    }
    for (u32 length = 2; live > 0; ++length) {
      const std::span extended(searches, std::exchange(live, 0));
      store_.settle(extended, length, space.unsettled);
      size_t last_found = 0;
      for (NgramSearch& search : extended) {
        if (NgramWeights weights{}; store_.read(search, length, weights)) {
          const size_t token = search.token;
          take(token, weights, length, last_found == token + 1);
          keep(search, last_found = token);
        }
      }
    }
  }

  Store store_;
  u32 order_;
  u64 begin_hash_ = Store::hash_of(kSpecialWords[kBegin]);
  u64 end_hash_ = Store::hash_of(kSpecialWords[kEnd]);
  State sentence_start_;
};

}  // namespace cnlm
