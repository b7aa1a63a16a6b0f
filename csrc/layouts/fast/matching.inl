// Finds the longest n-gram that ends at each of some tokens, and the entries of all its suffixes.
//
// The tokens go down together, a length at a time, and fetch their buckets a length ahead, so the cache misses of
// a whole sentence overlap. A set of tokens is a bit for each, which keeps the loops free of branches on what was
// found. Edges and uniques are followed in the text.

#include "layouts/fast/probing.inl"

namespace matching {

using probing::Entry;
using Tokens = u64;

inline Tokens only(size_t token) { return Tokens{1} << token; }

template <class Visit>
[[gnu::always_inline]] inline void for_each(Tokens tokens, Visit visit) {
  for (; tokens != 0; tokens &= tokens - 1) visit(static_cast<size_t>(std::countr_zero(tokens)));
}

// The tokens are numbered from 1. Number 0 is the one before them, which is finished.
template <class Context, size_t MostTokens>
class Matcher {
 public:
  Matcher(const FastLayout<Context>& tables, Workspace& work)
      : tables_(tables), entries_(work.get<MatchSpace>().entries.with_room(kWidth * (kMaxOrder + 1) + kLanes)) {
    repeated_[0] = matched_[0] = 0;
  }

  // The words before `words` can be read as far back as token 0 matched.
  void match(const Word* words, size_t count) {
    words_ = words;
    count_ = count;
    find_unigrams();
    find_repeats();
    for (size_t i = 1; i <= count; ++i) matched_[i] = repeated_[i];
    follow_uniques();
  }

  u8 length(size_t i) const { return static_cast<u8>(std::max(matched_[i], 1U)); }

  // Makes the last token number 0.
  void carry() {
    matched_[0] = context_length(count_);
    repeated_[0] = std::min(repeated_[count_], matched_[0]);
    positions_[0] = unique_position(count_);
    for (u32 length = 1; length <= repeated_[0]; ++length) entries(length)[0] = entries(length)[count_];
  }

  // Makes the last word of a state token 0.
  void restore(const FastState& state) {
    matched_[0] = state.matched;
    repeated_[0] = static_cast<u32>(state.contexts.size());
    positions_[0] = state.position;
    for (u32 length = 1; length <= repeated_[0]; ++length)
      entries(length)[0] = Entry{0, state.contexts[length - 1]}.pack();
  }
  // Sets the state after the last token. It keeps at least `least_words`, whether or not they match.
  void save(State& state, u32 least_words = 0) {
    const u32 matched = context_length(count_);
    const std::span words(words_ + count_ - std::max(matched, least_words), words_ + count_);
    const auto contexts =
        FastState::write(state, words, matched, unique_position(count_), std::min(repeated_[count_], matched));
    for (u32 length = 1; length <= contexts.size(); ++length) contexts[length - 1] = context(count_, length);
  }

 protected:
  static constexpr size_t kWidth = MostTokens + 1;
  static_assert(kWidth <= 8 * sizeof(Tokens));

  // For each token, the value of its repeat of this length, and that as a context.
  u64* entries(u32 length) const { return entries_ + length * kWidth; }
  u32 context(size_t i, u32 length) const { return Entry::unpack(entries(length)[i]).link; }
  const Word* word(size_t i) const { return words_ + (i - 1); }
  // Of the longest match, as a context of the next token.
  u32 context_length(size_t i) const {
    return std::min(matched_[i], tables_.longest_context) & -u32{(ends_ & only(i)) == 0};
  }

  u32 unique_position(size_t i) const { return matched_[i] > repeated_[i] ? positions_[i] : kNowhere; }

  void make_room(u32 length) {
    while (longest_ < length) {
      by_length_[++longest_] = {};
      keep_as_loop();
    }
  }

  // Starts to fetch the bucket of the n-gram that is one token longer than `hash`'s, which has this length.
  [[gnu::always_inline]] void ask(size_t i, u64 hash, u32 length, Word older) {
    Probes& probes = probes_[(length + 1) % 2];
    const u64 longer = probes.hashes[i] = hash_with_older(hash, older);
    prefetch_line(probes.homes[i] = &tables_.buckets.element(Bucket::home(longer, tables_.buckets.size())));
  }

  void find_unigrams() {
    Tokens repeats = 0;
    Tokens ends = 0;
    Word older = repeated_[0] > 0 ? *(words_ - 1) : kEnd;
    for (size_t i = 1; i <= count_; ++i) {
      const Word last = *word(i);
      ask(i, hash_of_last(last), 1, std::exchange(older, last));
      const Unigram& unigram = tables_.unigrams.element(last);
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
      positions_[i] = tables_.unigrams.element(*word(i)).position;
      candidates_ |= Tokens{positions_[i] != kNowhere} << i;
    });
  }

  void find_repeats() {
    for (u32 length = 2; length <= std::min(longest_, tables_.longest_context) + 1; ++length) {
      // An n-gram has an entry only if its suffix and its prefix both repeat.
      const OfLength shorter = by_length_[length - 1];
      const Tokens tokens = shorter.can_grow & (shorter.repeats & ~ends_) << 1;
      if (tokens == 0) continue;
      make_room(length);
      const Probes& probes = probes_[length % 2];
      for_each(tokens & ((tokens | by_length_[length].repeats) & ~ends_) << 1,
               [&](size_t i) { ask(i, probes.hashes[i], length, *(word(i) - length)); });
      const Tokens found = probe(tokens, length);
      by_length_[length].repeats |= found;
      by_length_[length].can_grow |= found;
      if (found != tokens) look_closer(tokens & ~found, length);
    }
  }

  // Finds the repeats that are at home and have a value, as most do.
  Tokens probe(Tokens tokens, u32 length) {
    const Probes& probes = probes_[length % 2];
    const size_t contexts = tables_.contexts.size();
    u64* const row = entries(length);
    Tokens found = 0;
    for_each(tokens, [&](size_t i) {
      const Bucket& bucket = *probes.homes[i];
      const u64 hash = probes.hashes[i];
      const unsigned pair = first_equal<Bucket::kPairs>(&bucket, Bucket::repeat_tag(hash));
      const bool has_tag = pair < Bucket::kPairs;
      const u64 entry = row[i] =
          load<u64>(&bucket.values[size_t{2} * (pair - !has_tag)]) ^ Entry { 0, Bucket::link_mask(hash) }.pack();
      const u32 is_found = has_tag & (Entry::unpack(entry).link < contexts);
      repeated_[i] += is_found;
      found |= Tokens{is_found} << i;
    });
    return found;
  }

  // Each of the others is a repeat that has left home, the start of an edge, unique, or absent.
  void look_closer(Tokens tokens, u32 length) {
    const Probes& probes = probes_[length % 2];
    Tokens on_edge = 0;
    for_each(tokens, [&](size_t i) {
      const Bucket& bucket = *probes.homes[i];
      const u64 hash = probes.hashes[i];
      tables_.contexts.prefetch(context(i - 1, length - 1));
      if (first_equal<Bucket::kPairs>(&bucket, Bucket::repeat_tag(hash)) < Bucket::kPairs ||
          (bucket.repeats_passed & Bucket::passing_bit(hash)) != 0) [[unlikely]] {
        const Entry entry = probing::find_repeat(tables_, hash);
        if (entry.link < tables_.contexts.size()) {
          add_repeat(i, length, entry);
          by_length_[length].can_grow |= only(i);
          return;
        }
        if (entry.link != Entry::kAbsent) {
          tables_.edges.prefetch(edges_[i] = static_cast<u32>(entry.link - tables_.contexts.size()));
          tables_.text.prefetch((positions_[i] = entry.value) - length);
          on_edge |= only(i);
          return;
        }
      }
      const unsigned slot = first_equal<Bucket::kSlots>(&bucket, Bucket::unique_tag(hash));
      const u32 has_tag = slot < Bucket::kSlots;
      const u32 position = bucket.values[slot + has_tag - 1];
      positions_[i] = position | (has_tag - 1);
      tables_.text.prefetch(position & -has_tag);
      candidates_ |= Tokens{has_tag} << i;
      if (((bucket.uniques_passed & Bucket::passing_bit(hash)) != 0) > has_tag) [[unlikely]] {
        prefetch_line(&bucket + 1);
        candidates_ |= only(i);
      }
    });
    if (on_edge != 0) follow_edges(on_edge, length);
  }

  void add_repeat(size_t i, u32 length, Entry entry) {
    entries(length)[i] = entry.pack();
    repeated_[i] = length;
    by_length_[length].repeats |= only(i);
  }

  // Each edge's first n-gram is known to match. The n-gram after its last has an entry again.
  [[gnu::noinline]] void follow_edges(Tokens tokens, u32 first) {
    met_edge_ |= tokens;
    for_each(tokens, [&](size_t i) {
      const Edge& edge = tables_.edges.element(edges_[i]);
      const u32 last = first + edge.ngrams - 1;
      const u32 history = static_cast<u32>(i) + matched_[0];
      const u32 longest = std::min({last, history, tables_.longest_context});
      const u32 stored = Context::value_on_edge(Entry::unpack(entries(first - 1)[i]).value);
      make_room(longest);
      add_repeat(i, first, {stored, edge.first_context});
      u64 hash = probes_[first % 2].hashes[i];
      u32 length = first;
      for (u32 id = edge.later_contexts; length < longest; ++id) {
        const Word older = *(word(i) - length);
        if (tables_.text[positions_[i] - length] != older) break;
        hash = hash_with_older(hash, older);
        add_repeat(i, ++length, {stored, id});
      }
      edge_starts_[i] = first;
      edge_ends_[i] = length;
      if (length < last || length == history) return;
      by_length_[length].can_grow |= only(i);
      ask(i, hash, length, *(word(i) - length));
    });
  }

  // Follows each candidate leftwards in the text, and then rightwards.
  void follow_uniques() {
    Tokens candidates = candidates_;
    Tokens near_unique = 0;
    const auto go_right = [&](size_t i) {
      for (u32 length = 0; i < count_ && (length = context_length(i)) > repeated_[i];) {
        near_unique |= only(++i);
        const u32 position = positions_[i - 1] + 1;
        if (tables_.text[position] != *word(i)) break;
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
      probing::TextMatch match = probing::match_text(tables_.text, positions_[i], word(i), most);
      if (match.length <= repeated_[i]) [[unlikely]] {
        require_intact(repeated_[i] > 0, "a word is not at its place in the text");
        const u64 hash = probes_[(repeated_[i] + 1) % 2].hashes[i];
        match = probing::find_unique(tables_, hash, word(i), repeated_[i], most);
      }
      positions_[i] = match.position;
      matched_[i] = match.length;
      near_unique |= only(i);
      go_right(i);
    }
    near_unique_ = near_unique;
  }

  struct OfLength {
    Tokens repeats;   // Those that end a repeat of this length.
    Tokens can_grow;  // Those of them for which a longer one would have an entry.
  };
  struct Probes {
    std::array<u64, kWidth> hashes;
    std::array<const Bucket*, kWidth> homes;
  };

  const FastLayout<Context>& tables_;
  u64* entries_;
  const Word* words_ = nullptr;
  size_t count_ = 0;
  u32 longest_ = 0;  // `by_length_` is set up to here.

  Tokens all_ = 0;
  Tokens ends_ = 0;        // Each </s>.
  Tokens candidates_ = 0;  // A unique may end there.
  Tokens met_edge_ = 0;
  Tokens near_unique_ = 0;  // Those that end a unique, or follow one.

  // Left unset, since a sentence uses few of them.
  std::array<Probes, 2> probes_;       // For even lengths and odd.
  std::array<u32, kWidth> repeated_;   // The length of the longest repeat,
  std::array<u32, kWidth> matched_;    // and of the longest n-gram. If that is longer, it is unique.
  std::array<u32, kWidth> positions_;  // In the text, of an edge or a unique.
  std::array<u32, kWidth> edges_;      // The last one met, and the lengths of it that matched.
  std::array<u32, kWidth> edge_starts_;
  std::array<u32, kWidth> edge_ends_;
  std::array<OfLength, kMaxOrder + 2> by_length_;
};

inline constexpr size_t kTokensAtOnce = 63;

// A word after those of a state.
class StepWords {
 public:
  // It has no others to overlap its misses with, so its likely buckets are all asked for at once.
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

  const Word* last() const { return &words_[history_]; }

 private:
  size_t history_;
  std::array<Word, kMaxOrder + 1> words_;
};

}  // namespace matching
