// Finds the longest n-gram of the training text that ends at each of a run of tokens, and the entries of its suffixes.
//
// All the tokens are matched together, one n-gram length at a time, and their buckets are prefetched a length ahead, so
// the cache misses of a whole sentence overlap. Sets of tokens are bit masks, which keeps the loops free of branches on
// what was found. Edges and uniques are followed in the text.
//
// kernels.inl includes this file in a processor's namespace. It needs fast_layout.hpp, fast_state.hpp,
// scoring/workspace.hpp, simd/lanes.hpp, and that namespace's `first_equal` from simd/search.hpp.

#include "layouts/fast/probing.inl"

namespace matching {

using probing::Entry;
// A set of tokens, in which bit i stands for token i.
using Tokens = u64;

// Returns the set that holds just one token.
inline Tokens only(size_t token) { return Tokens{1} << token; }

// Calls `visit` with the number of each token of a set, in increasing order.
template <class Visit>
[[gnu::always_inline]] inline void for_each(Tokens tokens, Visit visit) {
  for (; tokens != 0; tokens &= tokens - 1) visit(static_cast<size_t>(std::countr_zero(tokens)));
}

// Matches up to `MostTokens` tokens at a time against the fast layout. Subclasses turn the matches into probabilities
// or counts.
//
// The tokens are numbered from 1. Token 0 is the token before them, whose match is already known: it is empty at first,
// and `carry` or `restore` sets it.
template <class Context, size_t MostTokens>
class Matcher {
 public:
  // Keeps its entries in `work`, so a Workspace can serve only one Matcher at a time. The entries have kLanes to spare,
  // for subclasses that read whole vectors.
  Matcher(const FastLayout<Context>& layout, Workspace& work)
      : layout_(layout), entries_(work.get<MatchSpace>().entries.with_room(kWidth * (kMaxOrder + 1) + kLanes)) {
    repeated_[0] = matched_[0] = 0;
  }

  // Matches `count` words, at most MostTokens, as tokens 1 to `count`. The words of token 0's match must be readable
  // just before `words`.
  void match(const Word* words, size_t count) {
    words_ = words;
    count_ = count;
    find_unigrams();
    find_repeats();
    for (size_t i = 1; i <= count; ++i) matched_[i] = repeated_[i];
    follow_uniques();
  }

  // Returns the length of the longest n-gram that ends at token `i` and occurs in the text, and at least 1.
  u8 length(size_t i) const { return static_cast<u8>(std::max(matched_[i], 1U)); }

  // Makes the last token that was matched token 0, so that the next `match` continues the same text.
  void carry() {
    matched_[0] = context_length(count_);
    repeated_[0] = std::min(repeated_[count_], matched_[0]);
    positions_[0] = unique_position(count_);
    for (u32 length = 1; length <= repeated_[0]; ++length) entries(length)[0] = entries(length)[count_];
  }

  // Makes the last word of a state token 0, so that the next `match` continues from that state.
  void restore(const FastState& state) {
    matched_[0] = state.matched;
    repeated_[0] = static_cast<u32>(state.contexts.size());
    positions_[0] = state.position;
    for (u32 length = 1; length <= repeated_[0]; ++length)
      entries(length)[0] = Entry{0, state.contexts[length - 1]}.pack();
  }
  // Sets `state` to the state after the last token. The state keeps the words that match as a context, or the last
  // `least_words` if those are more.
  void save(State& state, u32 least_words = 0) {
    const u32 matched = context_length(count_);
    const std::span words(words_ + count_ - std::max(matched, least_words), words_ + count_);
    const auto contexts =
        FastState::write(state, words, matched, unique_position(count_), std::min(repeated_[count_], matched));
    for (u32 length = 1; length <= contexts.size(); ++length) contexts[length - 1] = context(count_, length);
  }

 protected:
  static constexpr size_t kWidth = MostTokens + 1;  // The number of tokens, with token 0.
  static_assert(kWidth <= 8 * sizeof(Tokens));

  // Returns an array with a packed Entry for each token: that of the repeat of this length that ends there. An element
  // is valid only up to the token's `repeated_` length, but lengths 0 and 1 always hold the word's Unigram.
  u64* entries(u32 length) const { return entries_ + length * kWidth; }
  // Returns the context id of the repeat of this length that ends at token `i`.
  u32 context(size_t i, u32 length) const { return Entry::unpack(entries(length)[i]).link; }
  // Returns a pointer to token `i`, through which the words before it can be read too.
  const Word* word(size_t i) const { return words_ + (i - 1); }
  // Returns the length of the context that token `i` gives the next token: its longest match, cut to the model's
  // longest context, or 0 after a </s>.
  u32 context_length(size_t i) const {
    return std::min(matched_[i], layout_.longest_context) & -u32{(ends_ & only(i)) == 0};
  }

  // Returns where the longest match of token `i` ends in the text if that match is a unique, and else kNowhere.
  u32 unique_position(size_t i) const { return matched_[i] > repeated_[i] ? positions_[i] : kNowhere; }

  // Extends the valid part of `by_length_` up to `length`, with empty sets.
  void make_room(u32 length) {
    while (longest_ < length) {
      by_length_[++longest_] = {};
      keep_as_loop();
    }
  }

  // Prepares the probe for the n-gram of `length` + 1 that ends at token `i`, and prefetches its bucket. `hash` is that
  // of the n-gram of `length`, and `older` is the word before that n-gram.
  [[gnu::always_inline]] void prefetch_longer(size_t i, u64 hash, u32 length, Word older) {
    Probes& probes = probes_[(length + 1) % 2];
    const u64 longer = probes.hashes[i] = hash_with_older(hash, older);
    prefetch_line(probes.homes[i] = &layout_.buckets.element(Bucket::home(longer, layout_.buckets.size())));
  }

  // Starts a match: looks up each word's Unigram, resets the sets of tokens, and prefetches the buckets of the bigrams.
  void find_unigrams() {
    Tokens repeats = 0;
    Tokens ends = 0;
    Word older = repeated_[0] > 0 ? *(words_ - 1) : kEnd;
    for (size_t i = 1; i <= count_; ++i) {
      const Word last = *word(i);
      prefetch_longer(i, hash_of_last(last), 1, std::exchange(older, last));
      const Unigram& unigram = layout_.unigrams.element(last);
      const bool is_repeat = unigram.context != kNoContext;
      entries(0)[i] = entries(1)[i] = Entry{unigram.value, unigram.context}.pack();
      repeated_[i] = is_repeat;
      repeats |= Tokens{is_repeat} << i;
      ends |= Tokens{last == kEnd} << i;
    }
    ends_ = ends;
    all_ = (only(count_) - 1) << 1;
    longest_ = 0;
    make_room(std::max(repeated_[0], 1U));
    for (u32 length = 1; length <= repeated_[0]; ++length) by_length_[length].repeats = only(0);
    by_length_[1].repeats |= by_length_[1].can_grow = repeats;
    candidates_ = met_edge_ = 0;
    for_each(all_ & ~repeats, [&](size_t i) {
      positions_[i] = layout_.unigrams.element(*word(i)).position;
      candidates_ |= Tokens{positions_[i] != kNowhere} << i;
    });
  }

  // Finds the repeats of length 2 and up that end at each token, one length at a time.
  void find_repeats() {
    for (u32 length = 2; length <= std::min(longest_, layout_.longest_context) + 1; ++length) {
      // An n-gram has an entry only if its suffix and its prefix both repeat.
      const OfLength shorter = by_length_[length - 1];
      const Tokens tokens = shorter.can_grow & (shorter.repeats & ~ends_) << 1;
      if (tokens == 0) continue;
      make_room(length);
      const Probes& probes = probes_[length % 2];
      // Prefetches for the tokens that could be probed at the next length, before this length's results are known.
      for_each(tokens & ((tokens | by_length_[length].repeats) & ~ends_) << 1,
               [&](size_t i) { prefetch_longer(i, probes.hashes[i], length, *(word(i) - length)); });
      const Tokens found = probe(tokens, length);
      by_length_[length].repeats |= found;
      by_length_[length].can_grow |= found;
      if (found != tokens) resolve_misses(tokens & ~found, length);
    }
  }

  // Looks up the n-grams of this length that end at `tokens`, in the common case only: a repeat that is in its home
  // bucket and links to a context. Records those repeats, without a branch, and returns their tokens.
  Tokens probe(Tokens tokens, u32 length) {
    const Probes& probes = probes_[length % 2];
    const size_t contexts = layout_.contexts.size();
    u64* const of_length = entries(length);
    Tokens found = 0;
    for_each(tokens, [&](size_t i) {
      const Bucket& bucket = *probes.homes[i];
      const u64 hash = probes.hashes[i];
      const unsigned pair = first_equal<Bucket::kPairs>(&bucket, Bucket::repeat_tag(hash));
      const bool has_tag = pair < Bucket::kPairs;
      const u64 entry = of_length[i] =
          load<u64>(&bucket.values[size_t{2} * (pair - !has_tag)]) ^ Entry { 0, Bucket::link_mask(hash) }.pack();
      const u32 is_found = has_tag & (Entry::unpack(entry).link < contexts);
      repeated_[i] += is_found;
      found |= Tokens{is_found} << i;
    });
    return found;
  }

  // Settles the n-grams of this length that `probe` did not find. Each is a repeat that overflowed its home bucket, the
  // start of an edge, a unique, or absent. Repeats and edges are recorded, and possible uniques join `candidates_`.
  void resolve_misses(Tokens tokens, u32 length) {
    const Probes& probes = probes_[length % 2];
    Tokens on_edge = 0;
    for_each(tokens, [&](size_t i) {
      const Bucket& bucket = *probes.homes[i];
      const u64 hash = probes.hashes[i];
      layout_.contexts.prefetch(context(i - 1, length - 1));
      if (first_equal<Bucket::kPairs>(&bucket, Bucket::repeat_tag(hash)) < Bucket::kPairs ||
          (bucket.repeats_passed & Bucket::passing_bit(hash)) != 0) [[unlikely]] {
        const Entry entry = probing::find_repeat(layout_, hash);
        if (entry.link < layout_.contexts.size()) {
          add_repeat(i, length, entry);
          by_length_[length].can_grow |= only(i);
          return;
        }
        if (entry.link != Entry::kAbsent) {
          layout_.edges.prefetch(edges_[i] = static_cast<u32>(entry.link - layout_.contexts.size()));
          layout_.text.prefetch((positions_[i] = entry.value) - length);
          on_edge |= only(i);
          return;
        }
      }
      // The n-gram is no repeat. Without a branch, this takes the position under its tag as a unique, or else kNowhere.
      const unsigned slot = first_equal<Bucket::kSlots>(&bucket, Bucket::unique_tag(hash));
      const u32 has_tag = slot < Bucket::kSlots;
      const u32 position = bucket.values[slot + has_tag - 1];
      positions_[i] = position | (has_tag - 1);
      layout_.text.prefetch(position & -has_tag);
      candidates_ |= Tokens{has_tag} << i;
      // If the tag is not here but such a unique overflowed, `follow_uniques` must search the later buckets.
      if (((bucket.uniques_passed & Bucket::passing_bit(hash)) != 0) > has_tag) [[unlikely]] {
        prefetch_line(&bucket + 1);
        candidates_ |= only(i);
      }
    });
    if (on_edge != 0) follow_edges(on_edge, length);
  }

  // Records that the longest repeat so far at token `i` has this length and entry.
  void add_repeat(size_t i, u32 length, Entry entry) {
    entries(length)[i] = entry.pack();
    repeated_[i] = length;
    by_length_[length].repeats |= only(i);
  }

  // Follows an edge leftwards in the text for each of `tokens`, and records each n-gram that matches as a repeat. The
  // edge's first n-gram, of length `first`, is known to match. A token that matches its whole edge goes back to the
  // hash table, where the next longer n-gram has an entry again.
  [[gnu::noinline]] void follow_edges(Tokens tokens, u32 first) {
    met_edge_ |= tokens;
    for_each(tokens, [&](size_t i) {
      const Edge& edge = layout_.edges.element(edges_[i]);
      const u32 last = first + edge.ngrams - 1;
      const u32 history = static_cast<u32>(i) + matched_[0];
      const u32 longest = std::min({last, history, layout_.longest_context});
      const u32 stored = Context::value_on_edge(Entry::unpack(entries(first - 1)[i]).value);
      make_room(longest);
      add_repeat(i, first, {stored, edge.first_context});
      u64 hash = probes_[first % 2].hashes[i];
      u32 length = first;
      for (u32 id = edge.later_contexts; length < longest; ++id) {
        const Word older = *(word(i) - length);
        if (layout_.text[positions_[i] - length] != older) break;
        hash = hash_with_older(hash, older);
        add_repeat(i, ++length, {stored, id});
      }
      edge_starts_[i] = first;
      edge_ends_[i] = length;
      if (length < last || length == history) return;
      by_length_[length].can_grow |= only(i);
      prefetch_longer(i, hash, length, *(word(i) - length));
    });
  }

  // Extends `matched_` past the repeats. Checks each candidate against the text and follows it leftwards, and then
  // follows the text rightwards, which matches the next tokens with no look-up.
  void follow_uniques() {
    Tokens candidates = candidates_;
    Tokens near_unique = 0;
    // Extends a unique that ends at token `i` over the next tokens, for as long as they agree with the text.
    const auto go_right = [&](size_t i) {
      for (u32 length = 0; i < count_ && (length = context_length(i)) > repeated_[i];) {
        near_unique |= only(++i);
        const u32 position = positions_[i - 1] + 1;
        if (layout_.text[position] != *word(i)) break;
        positions_[i] = position;
        matched_[i] = length + 1;
        candidates &= ~only(i);
      }
    };
    go_right(0);
    while (candidates != 0) {
      const auto i = static_cast<size_t>(std::countr_zero(candidates));
      candidates &= candidates - 1;
      const u32 most = *word(i) == kBegin ? 1 : context_length(i - 1) + 1;
      probing::TextMatch match = probing::match_text(layout_.text, positions_[i], word(i), most);
      if (match.length <= repeated_[i]) [[unlikely]] {
        // The tag belonged to another n-gram, or the entry is in a later bucket.
        require_intact(repeated_[i] > 0, "a word is not at its place in the text");
        const u64 hash = probes_[(repeated_[i] + 1) % 2].hashes[i];
        match = probing::find_unique(layout_, hash, word(i), repeated_[i], most);
      }
      positions_[i] = match.position;
      matched_[i] = match.length;
      near_unique |= only(i);
      go_right(i);
    }
    near_unique_ = near_unique;
  }

  // The sets of tokens for one n-gram length.
  struct OfLength {
    Tokens repeats;   // The tokens that end a repeat of this length.
    Tokens can_grow;  // Those of them whose next longer n-gram is to be sought in the hash table, not on an edge.
  };
  // For each token, the hash and home bucket of the n-gram of one length that ends there.
  struct Probes {
    std::array<u64, kWidth> hashes;
    std::array<const Bucket*, kWidth> homes;
  };

  const FastLayout<Context>& layout_;
  u64* entries_;                 // kWidth packed entries for each length; see `entries`.
  const Word* words_ = nullptr;  // Points at token 1.
  size_t count_ = 0;             // The number of tokens in the last `match`.
  u32 longest_ = 0;              // The greatest length for which `by_length_` is valid.

  Tokens all_ = 0;          // Tokens 1 to `count_`.
  Tokens ends_ = 0;         // The tokens that are </s>.
  Tokens candidates_ = 0;   // The tokens at which a unique may end.
  Tokens met_edge_ = 0;     // The tokens whose match reached an edge.
  Tokens near_unique_ = 0;  // The tokens that end a unique or follow one, and any false candidates.

  // These arrays are not initialised, since a sentence uses few of their elements. The arrays of u32 are indexed by
  // token.
  std::array<Probes, 2> probes_;         // Indexed by length % 2: one length is probed while the next is prefetched.
  std::array<u32, kWidth> repeated_;     // The length of the longest repeat that ends at the token.
  std::array<u32, kWidth> matched_;      // The length of the longest match, which is a unique if it is no repeat.
  std::array<u32, kWidth> positions_;    // Where the token's edge or unique ends in the text.
  std::array<u32, kWidth> edges_;        // The index of the last edge that the token met.
  std::array<u32, kWidth> edge_starts_;  // The length of that edge's first n-gram.
  std::array<u32, kWidth> edge_ends_;    // The length of that edge's last n-gram that matched.
  std::array<OfLength, kMaxOrder + 2> by_length_;
};

// The most tokens that are matched together. With token 0, they fill the 64 bits of a Tokens.
inline constexpr size_t kTokensAtOnce = 63;

// A state's words followed by one new word, in one array, as Matcher::match needs them for a single step.
class StepWords {
 public:
  // Copies the words, and prefetches the buckets of the new word's shortest n-grams all at once, since a single word
  // has no other tokens to overlap its cache misses with.
  StepWords(const Array<Bucket>& buckets, const FastState& before, Word word) : history_(before.words.size()) {
    constexpr size_t kLengthsAtOnce = 6;
    u64 hash = hash_of_last(word);
    for (size_t back = 1; back <= std::min(before.contexts.size(), kLengthsAtOnce); ++back) {
      hash = hash_with_older(hash, before.words[history_ - back]);
      buckets.prefetch(Bucket::home(hash, buckets.size()));
    }
    std::ranges::copy(before.words, words_.begin());
    words_[history_] = word;
  }

  // Returns a pointer to the new word, with the state's words before it.
  const Word* last() const { return &words_[history_]; }

 private:
  size_t history_;  // The number of the state's words.
  std::array<Word, kMaxOrder + 1> words_;
};

}  // namespace matching
