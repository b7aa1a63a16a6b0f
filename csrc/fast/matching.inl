// Finds the longest n-gram that ends at each of some tokens, and from that its probability.
//
// The tokens wait in a queue. Each probes one bucket, prefetches its next, and goes to the back, so the cache
// misses of a whole sentence overlap. Uniques and edges are then followed in the text.

namespace matching {

// What is known of the n-grams that end at one token.
struct Match {
  u64 hash;           // Of the n-gram being looked for.
  float probability;  // The one that is stored for the n-gram of length `stored`.
  u32 stored;
  u32 repeated;  // The length of the longest repeat found,
  u32 matched;   // and in the end of the longest n-gram. If that is longer, it is unique.
  u32 reach;     // No repeat that is a context of the next token is longer.
  u32 position;  // In the text, of an edge or a unique.
  u32 edge;      // One that is waiting to be followed, plus 1.
  u32 edge_repeats;  // The count, less 1, of the last edge followed.
};

inline u32 select(bool first, u32 a, u32 b) { return b ^ ((a ^ b) & -u32{first}); }

// Number 0 is the token before them, which is finished.
template <size_t MostTokens>
class Matcher {
 public:
  // Rows of ids, one for each length.
  static constexpr size_t kStride = MostTokens + 1;

  Matcher(const Tables& tables, Workspace& work)
      : tables_(tables), contexts_(work.contexts.with_room(kStride * (kMaxOrder + 1))) {
    matches_[0] = {};
  }

  // The words before `words` can be read as far back as that token matched.
  void run(const Word* words, size_t count, double* probabilities, u8* lengths) {
    words_ = words;
    find_repeats(count);
    find_uniques();
    for (size_t i = 1; i <= count; ++i) {
      follow_unique(i);
      probabilities[i - 1] = probability_of(i);
      lengths[i - 1] = static_cast<u8>(std::max(matches_[i].matched, 1U));
      // From here on the token is a context.
      matches_[i].matched = older(i, 0) == kEnd ? 0 : std::min(matches_[i].matched, tables_.longest_context);
    }
  }

  // Makes a token number 0.
  void carry(size_t i) {
    matches_[0] = matches_[i];
    for (u32 length = 1; length <= matches_[0].reach; ++length) context(0, length) = context(i, length);
  }

  // A state's notes are the contexts of its repeats, and then the position of its unique, if it has one.
  void restore(const State& state) {
    Match& match = matches_[0];
    match.matched = static_cast<u32>(state.recent.size());
    if (state.notes.empty()) return;
    match.reach = static_cast<u32>(state.notes.size() - 1);
    for (u32 i = 0; i < match.reach; ++i) context(0, i + 1) = state.notes[i];
    match.position = state.notes.back();
  }
  void save(size_t i, State& state) {
    const Match& match = matches_[i];
    state.recent.assign(words_ + i - match.matched, words_ + i);
    state.notes.clear();
    state.notes.reserve(std::max(8U, match.reach + 1));
    for (u32 length = 1; length <= match.reach; ++length) state.notes.push_back(context(i, length));
    state.notes.push_back(match.position);
  }

 private:
  static constexpr size_t kQueueSize = std::bit_ceil(MostTokens + 1);

  u32& context(size_t token, u32 length) { return contexts_[length * kStride + token]; }
  size_t home(u64 hash) const { return Bucket::home(hash, tables_.buckets.size()); }
  Word older(size_t token, u32 back) const { return *(words_ + token - 1 - back); }

  // Asks for the n-gram that is one token longer, if its prefix may repeat.
  [[gnu::always_inline]] bool ask(size_t i, u64 hash, bool alive) {
    Match& match = matches_[i];
    const bool asks = alive & (match.repeated <= matches_[i - 1].reach);
    const u64 longer = hash_with_older(hash, older(i, select(asks, match.repeated, 0)));
    match.hash = portable::choose(asks, longer, hash);
    tables_.buckets.prefetch(home(longer) & -u64{asks});
    match.reach = std::min(match.reach, select(asks, kMaxOrder, match.repeated));
    return asks;
  }

  void find_repeats(size_t count) {
    size_t front = 0;
    size_t back = 0;
    size_t misses = 0;
    for (size_t i = 1; i <= count; ++i) {
      const Unigram& unigram = *tables_.unigrams.at(older(i, 0), 1);
      const bool repeats = unigram.context != Context::kNone;
      Match& match = matches_[i];
      match.probability = unigram.probability;
      match.stored = 1;
      match.repeated = repeats;
      match.reach = older(i, 0) == kEnd ? 0 : std::min(matches_[i - 1].reach + 1, tables_.longest_context);
      match.position = unigram.position;
      match.edge = 0;
      match.edge_repeats = 0;
      tables_.contexts.prefetch(context(i, 1) = unigram.context);
      queue_[back] = static_cast<u32>(i);
      back += ask(i, hash_of_last(older(i, 0)), repeats);
    }
    while (front != back) {
      const u32 i = queue_[front++ % kQueueSize];
      Match& match = matches_[i];
      queue_[back % kQueueSize] = i;
      if (match.edge != 0) [[unlikely]] {
        back += follow_edge(i);
        continue;
      }
      const u64 hash = match.hash;
      const Bucket& bucket = *tables_.buckets.at(home(hash), 1);
      const unsigned pair = first_equal<Bucket::kSlots / 2>(&bucket, Bucket::repeat_tag(hash));
      bool found = pair < Bucket::kSlots / 2;
      const unsigned slot = 2 * std::min(pair, Bucket::kSlots / 2 - 1);
      u32 value = bucket.values[slot];
      u32 link = (bucket.values[slot + 1] ^ Bucket::link_mask(hash)) & -u32{found};
      if ((link >= tables_.contexts.size()) | (!found & ((bucket.repeats_passed & Bucket::passing_bit(hash)) != 0))) [[unlikely]] {
        found = search_repeat(hash, value, link);
        if (link >= tables_.contexts.size()) {
          wait_for_edge(match, value, link);
          ++back;
          continue;
        }
      }
      tables_.contexts.prefetch(context(i, match.repeated + 1) = link);
      match.repeated += found;
      match.stored = select(found, match.repeated, match.stored);
      match.probability = std::bit_cast<float>(select(found, value, std::bit_cast<u32>(match.probability)));
      missed_[misses] = i;
      misses += !found;
      back += ask(i, hash, found);
    }
    misses_ = misses;
  }

  // Calls `visit` on the home bucket, and on the later ones that such an entry may have gone to, until it is true.
  template <class Visit>
  bool search(u64 hash, u16 Bucket::* passed, Visit visit) const {
    const size_t size = tables_.buckets.size();
    for (size_t i = home(hash), tries = 0; tries <= size; i = Bucket::after(i, size), ++tries) {
      const Bucket& bucket = *tables_.buckets.at(i, 1);
      if (visit(bucket)) return true;
      if ((bucket.*passed & Bucket::passing_bit(hash)) == 0) return false;
    }
    throw_damaged("the n-gram table has no free slot");
  }

  [[gnu::noinline]] bool search_repeat(u64 hash, u32& value, u32& link) const {
    const size_t links = tables_.contexts.size() + tables_.edges.size();
    const bool found = search(hash, &Bucket::repeats_passed, [&](const Bucket& bucket) {
      const u32 tag = Bucket::repeat_tag(hash);
      for (unsigned slot = 2 * first_equal<Bucket::kSlots / 2>(&bucket, tag); slot < Bucket::kSlots; slot += 2) {
        value = bucket.values[slot];
        link = bucket.values[slot + 1] ^ Bucket::link_mask(hash);
        if (load<u32>(&bucket.tags[slot]) == tag && link < links) return true;
      }
      return false;
    });
    if (!found) link = Context::kNone;
    return found;
  }

  void wait_for_edge(Match& match, u32 position, u32 link) {
    match.position = position;
    match.edge = static_cast<u32>(link - tables_.contexts.size() + 1);
    tables_.edges.prefetch(match.edge - 1);
    tables_.text.prefetch(position - match.repeated - 1);
  }

  // The edge's first n-gram is known to match. The n-gram after its last has an entry again.
  [[gnu::noinline]] bool follow_edge(size_t i) {
    Match& match = matches_[i];
    const Edge edge = tables_.edges[std::exchange(match.edge, 0) - 1];
    const u32 position = std::exchange(match.position, kNowhere);
    const u32 longest = std::min(match.repeated + edge.ngrams, matches_[i - 1].reach + 1);
    u32 length = match.repeated + 1;
    u64 hash = match.hash;
    context(i, length) = edge.first_context;
    tables_.contexts.prefetch(edge.first_context);
    tables_.contexts.prefetch(edge.later_contexts);
    for (u32 next = edge.later_contexts; length < longest && tables_.text[position - length] == older(i, length); ++next) {
      hash = hash_with_older(hash, older(i, length));
      context(i, ++length) = next;
    }
    const bool reached_end = length - match.repeated == edge.ngrams;
    match.repeated = length;
    match.edge_repeats = edge.count - 1;
    return ask(i, hash, reached_end);
  }

  // Takes the first unique with the right tag, for each n-gram that was not among the repeats.
  void find_uniques() {
    for (size_t miss = 0; miss < misses_; ++miss) {
      Match& match = matches_[missed_[miss]];
      const u16 tag = Bucket::unique_tag(match.hash);
      const Bucket* bucket = tables_.buckets.at(home(match.hash), 1);
      unsigned slot = first_equal<Bucket::kSlots>(bucket, tag);
      if ((slot == Bucket::kSlots) & ((bucket->uniques_passed & Bucket::passing_bit(match.hash)) != 0)) [[unlikely]] {
        search(match.hash, &Bucket::uniques_passed, [&](const Bucket& next) {
          slot = first_equal<Bucket::kSlots>(bucket = &next, tag);
          return slot < Bucket::kSlots;
        });
      }
      const bool found = slot < Bucket::kSlots;
      match.position = bucket->values[std::min(slot, Bucket::kSlots - 1)] | -u32{!found};
      tables_.text.prefetch(match.position & -u32{found});
    }
  }

  // How many tokens that end at this one match the text, where a kEnd also stands for the <s> after it.
  u32 match_text(size_t i, u32 position, u32 most) const {
    most = position < tables_.text.size() ? std::min(most, position + 1) : 0;
    u32 length = 0;
    for (; length < most; ++length) {
      const Word word = older(i, length);
      if (tables_.text[position - length] != (word == kBegin ? kEnd : word)) break;
    }
    return length;
  }

  void follow_unique(size_t i) {
    const Match& before = matches_[i - 1];
    Match& match = matches_[i];
    match.matched = match.repeated;
    if (before.matched > before.reach && tables_.text[before.position + 1] == older(i, 0)) {
      match.position = before.position + 1;
      match.matched = before.matched + 1;
    } else if (match.position != kNowhere) {
      const u32 most = older(i, 0) == kBegin ? 1 : before.matched + 1;
      const u32 length = match_text(i, match.position, most);
      match.matched = length > match.repeated ? length : search_unique(i, most);
    }
  }

  // The first tag was another n-gram's.
  [[gnu::noinline]] u32 search_unique(size_t i, u32 most) {
    Match& match = matches_[i];
    u32 length = 0;
    const bool found = search(match.hash, &Bucket::uniques_passed, [&](const Bucket& bucket) {
      for (unsigned slot = 0; slot < Bucket::kSlots; ++slot) {
        if (bucket.tags[slot] != Bucket::unique_tag(match.hash)) continue;
        length = match_text(i, match.position = bucket.values[slot], most);
        if (length > match.repeated) return true;
      }
      return false;
    });
    return found ? length : match.repeated;
  }

  // Takes the stored probability through the longer contexts.
  double probability_of(size_t i) {
    const Match& before = matches_[i - 1];
    const Match& match = matches_[i];
    double probability = match.probability;
    for (u32 length = match.stored; length <= before.matched; ++length) {
      const u32 id = select(length <= before.reach, context(i - 1, length), Context::of_unique(length, length > before.reach + 1));
      const Context& step = *tables_.contexts.at(id, 1);
      const double repeats = match.edge_repeats & -u32{length < match.repeated};
      const double own = (step.own_once + step.own_per_repeat * repeats) * (length < match.matched);
      probability = own + step.backoff * probability;
    }
    return std::min(1.0, std::max(kLeastProbability, probability));
  }

  const Tables& tables_;
  u32* contexts_;  // For each length and token, the id of that repeat as a context.
  const Word* words_ = nullptr;
  size_t misses_ = 0;
  std::array<Match, MostTokens + 1> matches_;
  std::array<u32, kQueueSize> queue_;
  std::array<u32, MostTokens + 1> missed_;
};

inline void predict(const Tables& tables, std::span<const Word> tokens, Workspace& work) {
  // Enough to overlap their cache misses, and few enough that the first is still in the cache for its turn.
  constexpr size_t kTokensAtOnce = 127;
  work.probabilities.resize(tokens.size());
  work.lengths.resize(tokens.size());
  Matcher<kTokensAtOnce> matcher(tables, work);
  for (size_t first = 0; first < tokens.size(); first += kTokensAtOnce) {
    if (first > 0) matcher.carry(kTokensAtOnce);
    matcher.run(&tokens[first], std::min(kTokensAtOnce, tokens.size() - first), &work.probabilities[first],
                &work.lengths[first]);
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
  double probability = 0;
  u8 matched = 0;
  matcher.run(&words[length], 1, &probability, &matched);
  matcher.save(1, after);
  return {probability, matched};
}

}  // namespace matching
