// Finds the longest n-gram that ends at each of some tokens, and from that its probability.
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
template <size_t MostTokens>
class Matcher {
 public:
  Matcher(const Tables& tables, Workspace& work)
      : tables_(tables), entries_(work.entries.with_room(kWidth * (kMaxOrder + 1))) {
    repeated_[0] = matched_[0] = 0;
  }

  // The words before `words` can be read as far back as token 0 matched.
  void run(const Word* words, size_t count, double* probabilities) {
    words_ = words;
    count_ = count;
    probabilities_ = probabilities;
    find_unigrams();
    find_repeats();
    for (size_t i = 1; i <= count; ++i) {
      matched_[i] = repeated_[i];
      probability(i) = std::bit_cast<float>(Entry::unpack(entries(repeated_[i])[i]).value);
    }
    follow_uniques();
    apply_backoffs();
    for_each(unusual_, [&](size_t i) { apply_every_context(i); });
  }

  u8 length(size_t i) const { return static_cast<u8>(std::max(matched_[i], 1U)); }

  // Makes the last token number 0.
  void carry() {
    matched_[0] = context_length(count_);
    repeated_[0] = std::min(repeated_[count_], matched_[0]);
    positions_[0] = unique_position(count_);
    for (u32 length = 1; length <= repeated_[0]; ++length) entries(length)[0] = entries(length)[count_];
  }

  void restore(const State& state) {
    matched_[0] = static_cast<u32>(state.recent.size());
    repeated_[0] = static_cast<u32>(state.contexts.size());
    positions_[0] = state.position;
    for (u32 length = 1; length <= repeated_[0]; ++length)
      entries(length)[0] = Entry{0, state.contexts[length - 1]}.pack();
  }
  void save(State& state) {
    constexpr size_t kUsualLength = 6;
    const u32 matched = context_length(count_);
    state.recent.reserve(kUsualLength);
    state.recent.assign(words_ + count_ - matched, words_ + count_);
    state.contexts.reserve(kUsualLength);
    state.contexts.clear();
    for (u32 length = 1; length <= std::min(repeated_[count_], matched); ++length)
      state.contexts.push_back(context(count_, length));
    state.position = unique_position(count_);
  }

 private:
  static constexpr size_t kWidth = MostTokens + 1;
  static_assert(kWidth <= 8 * sizeof(Tokens));

  // For each token, the last probability stored for a repeat up to this length, and this repeat as a context.
  u64* entries(u32 length) const { return entries_ + length * kWidth; }
  u32 context(size_t i, u32 length) const { return Entry::unpack(entries(length)[i]).link; }
  const Word* word(size_t i) const { return words_ + (i - 1); }
  double& probability(size_t i) const { return probabilities_[i - 1]; }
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
      const bool is_repeat = unigram.context != Context::kNone;
      entries(0)[i] = entries(1)[i] = Entry{std::bit_cast<u32>(unigram.probability), unigram.context}.pack();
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

  // Finds the repeats that are at home and have a probability, as most do.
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
      const u32 stored = Entry::unpack(entries(first - 1)[i]).value;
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
        require_intact(repeated_[i] > 0, "a word is not at its place in the text");
        const u64 hash = probes_[(repeated_[i] + 1) % 2].hashes[i];
        match = probing::find_unique(tables_, hash, word(i), repeated_[i], most);
      }
      positions_[i] = match.position;
      matched_[i] = match.length;
      unusual |= only(i);
      go_right(i);
    }
    ends_on_edge_ = 0;
    for_each(met_edge_, [&](size_t i) { ends_on_edge_ |= Tokens{edge_ends_[i] == repeated_[i]} << i; });
    unusual_ = unusual | ends_on_edge_;
  }

  // Most tokens end at a repeat with a stored probability, and have only repeats for longer contexts.
  void apply_backoffs() {
    const Tokens usual = all_ & ~unusual_;
    by_length_[longest_ + 1] = {};
    for (u32 length = 1; length <= std::min(longest_, tables_.longest_context); ++length) {
      const Tokens tokens = (by_length_[length].repeats & ~ends_) << 1 & ~by_length_[length + 1].repeats & usual;
      for_each(tokens, [&](size_t i) {
        probability(i) =
            std::max(probability(i) * tables_.contexts.element(context(i - 1, length)).backoff, kLeastProbability);
      });
    }
  }

  void apply_every_context(size_t i) {
    const Array<Context>& contexts = tables_.contexts;
    const u32 longest = context_length(i - 1);
    const u32 repeated = std::min(repeated_[i - 1], longest);
    const u32 matched = matched_[i];
    double result = probability(i);
    if ((ends_on_edge_ & only(i)) != 0) [[unlikely]] {
      const double repeats = tables_.edges.element(edges_[i]).count - 1;
      for (u32 length = edge_starts_[i] - 1; length < std::min(repeated_[i], repeated + 1); ++length) {
        const Context& step = contexts.element(context(i - 1, length));
        result = (step.own_once + step.own_per_repeat * repeats) + step.backoff * result;
      }
    }
    static constexpr double kAsNumber[] = {0, 1};
    for (u32 length = std::max(repeated_[i], 1U); length <= longest; ++length) {
      const u32 unique = Context::of_unique(length, length > repeated + 1);
      const Context& step = contexts.element(unique ^ ((unique ^ context(i - 1, length)) & -u32{length <= repeated}));
      result = step.own_once * kAsNumber[length < matched] + step.backoff * result;
    }
    probability(i) = std::min(1.0, std::max(kLeastProbability, result));
  }

  struct OfLength {
    Tokens repeats;   // Those that end a repeat of this length.
    Tokens can_grow;  // Those of them for which a longer one would have an entry.
  };
  struct Probes {
    std::array<u64, kWidth> hashes;
    std::array<const Bucket*, kWidth> homes;
  };

  const Tables& tables_;
  u64* entries_;
  const Word* words_ = nullptr;
  size_t count_ = 0;
  double* probabilities_ = nullptr;
  u32 longest_ = 0;  // `by_length_` is set up to here.

  Tokens all_ = 0;
  Tokens ends_ = 0;        // Each </s>.
  Tokens candidates_ = 0;  // A unique may end there.
  Tokens met_edge_ = 0;
  Tokens ends_on_edge_ = 0;
  Tokens unusual_ = 0;  // Those that take more than backoff weights.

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

inline void predict(const Tables& tables, std::span<const Word> tokens, bool with_lengths, Workspace& work) {
  constexpr size_t kTokensAtOnce = 63;
  double* const probabilities = work.probabilities.with_room(tokens.size());
  u8* const lengths = with_lengths ? work.lengths.with_room(tokens.size()) : nullptr;
  Matcher<kTokensAtOnce> matcher(tables, work);
  for (size_t first = 0; first < tokens.size(); first += kTokensAtOnce) {
    const size_t count = std::min(kTokensAtOnce, tokens.size() - first);
    if (first > 0) matcher.carry();
    matcher.run(&tokens[first], count, probabilities + first);
    for (size_t i = 0; with_lengths && i < count; ++i) lengths[first + i] = matcher.length(i + 1);
  }
}

inline Prediction step(const Tables& tables, const State& before, Word word, State& after, Workspace& work) {
  // One word has no others to overlap its misses with, so its likely buckets are all asked for at once.
  constexpr size_t kLengthsAtOnce = 6;
  const size_t length = before.recent.size();
  const size_t repeats = before.contexts.size();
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
  double probability = 0;
  matcher.run(&words[length], 1, &probability);
  matcher.save(after);
  return {probability, matcher.length(1)};
}

}  // namespace matching
