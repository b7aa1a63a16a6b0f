// Finds the longest n-gram that ends at each of some tokens, and from that its probability.
//
// The tokens go down together, a length at a time: all their buckets are prefetched, and then all are probed, so
// the cache misses of a whole sentence overlap. A set of tokens is a bit for each, which keeps the loops free of
// branches on what was found. Edges and uniques are followed in the text.

#include "fast/probing.inl"

namespace matching {

using Tokens = u64;

inline Tokens only(size_t token) { return Tokens{1} << token; }

template <class Visit>
[[gnu::always_inline]] inline void for_each(Tokens tokens, Visit visit) {
  for (; tokens != 0; tokens &= tokens - 1) visit(static_cast<size_t>(std::countr_zero(tokens)));
}

// The tokens are numbered from 1. Number 0 is the one before them, which is finished.
template <size_t MostTokens>
class Matcher {
 public:
  Matcher(const Tables& tables, Workspace& work)
      : tables_(tables), contexts_(work.contexts.with_room(kWidth * (kMaxOrder + 1))) {
    repeated_[0] = matched_[0] = 0;
  }

  // The words before `words` can be read as far back as token 0 matched.
  void run(const Word* words, size_t count) {
    words_ = words;
    count_ = count;
    find_unigrams();
    find_repeats();
    find_uniques();
    widen();
    follow_uniques();
    apply_backoffs();
    for_each(unusual_, [&](size_t i) { apply_every_context(i); });
  }

  double probability(size_t i) const { return std::min(1.0, std::max(kLeastProbability, probabilities_[i])); }
  u8 length(size_t i) const { return static_cast<u8>(std::max(matched_[i], 1U)); }

  // Makes the last token number 0.
  void carry() {
    matched_[0] = context_length(count_);
    repeated_[0] = std::min(repeated_[count_], matched_[0]);
    positions_[0] = positions_[count_];
    for (u32 length = 1; length <= repeated_[0]; ++length) context(length)[0] = context(length)[count_];
  }

  // A state's notes are the contexts of its repeats, and then the position of its unique, if it has one.
  void restore(const State& state) {
    if (state.notes.empty()) return;
    matched_[0] = static_cast<u32>(state.recent.size());
    repeated_[0] = static_cast<u32>(state.notes.size() - 1);
    positions_[0] = state.notes.back();
    for (u32 length = 1; length <= repeated_[0]; ++length) context(length)[0] = state.notes[length - 1];
  }
  void save(State& state) {
    constexpr size_t kUsualLength = 6;
    const u32 matched = context_length(count_);
    state.recent.reserve(kUsualLength);
    state.recent.assign(words_ + count_ - matched, words_ + count_);
    state.notes.reserve(kUsualLength);
    state.notes.clear();
    for (u32 length = 1; length <= std::min(repeated_[count_], matched); ++length) state.notes.push_back(context(length)[count_]);
    state.notes.push_back(positions_[count_]);
  }

 private:
  static constexpr size_t kWidth = MostTokens + 1;
  static_assert(kWidth <= 8 * sizeof(Tokens));

  // The id of each token's repeat of this length.
  u32* context(u32 length) const { return contexts_ + length * kWidth; }
  const Word* word(size_t token) const { return words_ + (token - 1); }
  // Of the longest match, as a context of the next token.
  u32 context_length(size_t i) const { return std::min(matched_[i], tables_.longest_context) & -u32{(ends_ & only(i)) == 0}; }

  void make_room(u32 length) {
    while (longest_ < length) {
 by_length_[++longest_] = {};
 asm volatile("");}
  }

  void find_unigrams() {
    const Array<Unigram>& unigrams = tables_.unigrams;
    const Word* const words = words_;
    u32* const contexts = context(1);
    Tokens repeats = 0;
    Tokens ends = 0;
    for (size_t i = count_; i > 0; --i) {
      const Word last = words[i - 1];
      const Unigram& unigram = unigrams.element(last);
      const bool is_repeat = unigram.context != Context::kNone;
      values_[i] = std::bit_cast<u32>(unigram.probability);
      tables_.contexts.prefetch(contexts[i] = unigram.context);
      repeated_[i] = is_repeat;
      hashes_[i] = hash_of_last(last);
      repeats = 2 * repeats + is_repeat;
      ends = 2 * ends + (last == kEnd);
    }
    ends_ = ends << 1;
    all_ = (only(count_) - 1) << 1;
    longest_ = 0;
    make_room(std::max(repeated_[0], 1U));
    for (u32 length = 1; length <= repeated_[0]; ++length) by_length_[length].repeats = only(0);
    by_length_[1].repeats |= by_length_[1].can_grow = repeats << 1;
    candidates_ = unusual_ = 0;
    for_each(all_ & ~(repeats << 1), [&](size_t i) {
      positions_[i] = unigrams.element(*word(i)).position;
      candidates_ |= Tokens{positions_[i] != kNowhere} << i;
    });
  }

  void find_repeats() {
    missed_ = 0;
    for (u32 length = 1; length <= std::min(longest_, tables_.longest_context); ++length) {
      // An n-gram has an entry only if its suffix and its prefix both repeat.
      const Tokens asking = by_length_[length].can_grow & (by_length_[length].repeats & ~ends_) << 1;
      if (asking == 0) continue;
      make_room(length + 1);
      ask(asking, length + 1);
      probe(asking, length + 1);
    }
  }

  void ask(Tokens tokens, u32 length) {
    const Array<Bucket>& buckets = tables_.buckets;
    const size_t size = buckets.size();
    const Word* const words = words_;
    for_each(tokens, [&](size_t i) {
      const u64 hash = hashes_[i] = hash_with_older(hashes_[i], *(words + i - length));
      prefetch_line(homes_[i] = &buckets.element(Bucket::home(hash, size)));
    });
  }

  void probe(Tokens tokens, u32 length) {
    const Array<Context>& all_contexts = tables_.contexts;
    const size_t plain_links = all_contexts.size();
    u32* const contexts = context(length);
    Tokens found = 0;
    Tokens unsure = 0;
    for_each(tokens, [&](size_t i) {
      const Bucket& bucket = *homes_[i];
      const u64 hash = hashes_[i];
      const unsigned pair = first_equal<Bucket::kPairs>(&bucket, Bucket::repeat_tag(hash));
      const bool has_tag = pair < Bucket::kPairs;
      const u32* const values = &bucket.values[size_t{2} * (pair - !has_tag)];
      const u32 link = contexts[i] = values[1] ^ Bucket::link_mask(hash);
      const u32 is_plain = has_tag & (link < plain_links);
      all_contexts.prefetch(link & -is_plain);
      values_[i] ^= (values_[i] ^ values[0]) & -is_plain;
      repeated_[i] += is_plain;
      found |= Tokens{is_plain} << i;
      unsure |= static_cast<Tokens>(has_tag | ((bucket.repeats_passed & Bucket::passing_bit(hash)) != 0)) << i;
    });
    unsure &= ~found;
    by_length_[length].repeats |= found;
    by_length_[length].can_grow |= found;
    missed_ |= tokens & ~(found | unsure);
    if (unsure != 0) probe_further(unsure, length);
  }

  // For entries that have left home, and edges.
  [[gnu::noinline]] void probe_further(Tokens tokens, u32 length) {
    Tokens on_edge = 0;
    for_each(tokens, [&](size_t i) {
      const auto [value, link] = probing::find_repeat(tables_, hashes_[i]);
      if (link == probing::Entry::kAbsent) {
        missed_ |= only(i);
      } else if (link < tables_.contexts.size()) {
        values_[i] = value;
        add_repeat(i, length, link);
        by_length_[length].can_grow |= only(i);
      } else {
        tables_.edges.prefetch(edges_[i] = static_cast<u32>(link - tables_.contexts.size()));
        tables_.text.prefetch((positions_[i] = value) - length);
        on_edge |= only(i);
      }
    });
    for_each(on_edge, [&](size_t i) { follow_edge(i, length); });
  }

  void add_repeat(size_t i, u32 length, u32 id) {
    context(length)[i] = id;
    repeated_[i] = length;
    by_length_[length].repeats |= only(i);
  }

  // The edge's first n-gram, of this length, is known to match. The n-gram after its last has an entry again.
  void follow_edge(size_t i, u32 length) {
    const Edge& edge = tables_.edges.element(edges_[i]);
    const u32 last = length + edge.ngrams - 1;
    const u32 longest = std::min({last, static_cast<u32>(i) + matched_[0], tables_.longest_context});
    make_room(longest);
    add_repeat(i, length, edge.first_context);
    edge_starts_[i] = length;
    u64 hash = hashes_[i];
    for (u32 id = edge.later_contexts; length < longest; ++id) {
      const Word older = *(word(i) - length);
      if (tables_.text[positions_[i] - length] != older) break;
      hash = hash_with_older(hash, older);
      add_repeat(i, ++length, id);
    }
    hashes_[i] = hash;
    edge_ends_[i] = length;
    by_length_[length].can_grow |= Tokens{length == last} << i;
    met_edge_ |= only(i);
  }

  // Takes the first unique with the right tag, for each n-gram that was not among the repeats.
  void find_uniques() {
    const PackedInts& text = tables_.text;
    Tokens candidates = 0;
    for_each(missed_, [&](size_t i) {
      const Bucket& bucket = *homes_[i];
      const unsigned slot = first_equal<Bucket::kSlots>(&bucket, Bucket::unique_tag(hashes_[i]));
      const bool has_tag = slot < Bucket::kSlots;
      positions_[i] = bucket.values[slot - !has_tag] | -u32{!has_tag};
      candidates |= static_cast<Tokens>(has_tag | ((bucket.uniques_passed & Bucket::passing_bit(hashes_[i])) != 0)) << i;
    });
    for_each(candidates, [&](size_t i) {
      if (positions_[i] == kNowhere) [[unlikely]] {
        prefetch_line(homes_[i] + 1);
      } else {
        text.prefetch(positions_[i]);
      }
    });
    candidates_ |= candidates;
  }

  void widen() {
    constexpr size_t kStep = MostTokens > 1 ? 8 : 1;
    for (size_t first = 1; first <= count_; first += kStep) {
      for (size_t i = first; i < first + kStep; ++i) {
        matched_[i] = repeated_[i];
        probabilities_[i] = std::bit_cast<float>(values_[i]);
      }
      asm volatile("");
    }
  }

  // Follows each candidate leftwards in the text, and then rightwards.
  void follow_uniques() {
    Tokens candidates = candidates_;
    Tokens unusual = 0;
    const auto go_right = [&](size_t i) {
      for (u32 length = 0; i < count_ && (length = context_length(i)) > repeated_[i];) {
        unusual |= only(++i);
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
        match = probing::find_unique(tables_, hashes_[i], word(i), repeated_[i], most);
      }
      positions_[i] = match.position;
      matched_[i] = match.length;
      unusual |= only(i);
      go_right(i);
    }
    for_each(std::exchange(met_edge_, 0), [&](size_t i) { ends_on_edge_ |= Tokens{edge_ends_[i] == repeated_[i]} << i; });
    unusual_ = unusual | ends_on_edge_;
  }

  // Most tokens end at a repeat with a stored probability, and have only repeats for longer contexts.
  void apply_backoffs() {
    const Array<Context>& contexts = tables_.contexts;
    const Tokens usual = all_ & ~unusual_;
    by_length_[longest_ + 1] = {};
    for (u32 length = 1; length <= std::min(longest_, tables_.longest_context); ++length) {
      const u32* const ids = context(length);
      const Tokens tokens = (by_length_[length].repeats & ~ends_) << 1 & ~by_length_[length + 1].repeats & usual;
      for_each(tokens, [&](size_t i) { probabilities_[i] *= contexts.element(ids[i - 1]).backoff; });
    }
  }

  void apply_every_context(size_t i) {
    const Array<Context>& contexts = tables_.contexts;
    const u32 longest = context_length(i - 1);
    const u32 repeated = std::min(repeated_[i - 1], longest);
    const u32 matched = matched_[i];
    double probability = probabilities_[i];
    if ((ends_on_edge_ & only(i)) != 0) [[unlikely]] {
      ends_on_edge_ &= ~only(i);
      const double repeats = tables_.edges.element(edges_[i]).count - 1;
      for (u32 length = edge_starts_[i] - 1; length < std::min(repeated_[i], repeated + 1); ++length) {
        const Context& step = contexts.element(context(length)[i - 1]);
        probability = (step.own_once + step.own_per_repeat * repeats) + step.backoff * probability;
      }
    }
    static constexpr double kAsNumber[] = {0, 1};
    for (u32 length = std::max(repeated_[i], 1U); length <= longest; ++length) {
      const u32 unique = Context::of_unique(length, length > repeated + 1);
      const u32 id = unique ^ ((unique ^ context(length)[i - 1]) & -u32{length <= repeated});
      const Context& step = contexts.element(id);
      probability = step.own_once * kAsNumber[length < matched] + step.backoff * probability;
    }
    probabilities_[i] = probability;
  }

  struct OfLength {
    Tokens repeats;   // Those that end a repeat of this length.
    Tokens can_grow;  // Those of them for which a longer one would have an entry.
  };

  const Tables& tables_;
  u32* contexts_;
  const Word* words_ = nullptr;
  size_t count_ = 0;
  u32 longest_ = 0;  // `by_length_` is set up to here.

  Tokens all_ = 0;
  Tokens ends_ = 0;        // Each </s>.
  Tokens missed_ = 0;      // Their last probe found no repeat, so its n-gram may be unique.
  Tokens candidates_ = 0;  // There is reason to look in the text.
  Tokens met_edge_ = 0;
  Tokens ends_on_edge_ = 0;
  Tokens unusual_ = 0;  // Those that take more than backoff weights.

  // Left unset, since a sentence uses few of them.
  std::array<double, kWidth + 8> probabilities_;
  std::array<u32, kWidth + 8> values_;
  std::array<u64, kWidth> hashes_;  // Of the last n-gram looked for.
  std::array<const Bucket*, kWidth> homes_;
  std::array<u32, kWidth + 8> repeated_;   // The length of the longest repeat,
  std::array<u32, kWidth + 8> matched_;    // and of the longest n-gram. If that is longer, it is unique.
  std::array<u32, kWidth> positions_;  // In the text, of an edge or a unique.
  std::array<u32, kWidth> edges_;      // The last one met, and the lengths of it that matched.
  std::array<u32, kWidth> edge_starts_;
  std::array<u32, kWidth> edge_ends_;
  std::array<OfLength, kMaxOrder + 2> by_length_;
};

inline void predict(const Tables& tables, std::span<const Word> tokens, bool with_lengths, Workspace& work) {
  constexpr size_t kTokensAtOnce = 63;
  double* const probabilities = work.probabilities.with_room(tokens.size());
  u8* const lengths = with_lengths ? work.lengths.with_room(tokens.size()) : nullptr;
  Matcher<kTokensAtOnce> matcher(tables, work);
  for (size_t first = 0; first < tokens.size(); first += kTokensAtOnce) {
    const size_t count = std::min(kTokensAtOnce, tokens.size() - first);
    if (first > 0) matcher.carry();
    matcher.run(&tokens[first], count);
    for (size_t i = 0; i < count; ++i) probabilities[first + i] = matcher.probability(i + 1);
    for (size_t i = 0; with_lengths && i < count; ++i) lengths[first + i] = matcher.length(i + 1);
  }
}

inline Prediction advance(const Tables& tables, const State& before, Word word, State& after, Workspace& work) {
  // One word has no others to overlap its misses with, so its likely buckets are all asked for at once.
  constexpr size_t kLengthsAtOnce = 6;
  const size_t length = before.recent.size();
  const size_t repeats = before.notes.empty() ? 0 : before.notes.size() - 1;
  u64 hash = hash_of_last(word);
  for (size_t back = 1; back <= std::min(repeats, kLengthsAtOnce); ++back) {
    hash = hash_with_older(hash, before.recent[length - back]);
    tables.buckets.prefetch(Bucket::home(hash, tables.buckets.size()));
  }
  std::array<Word, kMaxOrder + 1> words;
  std::ranges::copy(before.recent, words.begin());
  words[length] = word;

  Matcher<1> matcher(tables, work);
  matcher.restore(before);
  matcher.run(&words[length], 1);
  matcher.save(after);
  return {matcher.probability(1), matcher.length(1)};
}

}  // namespace matching
