// KenLM's tries, quantised and array-compressed or not, as an NgramStore.
//
// After the header: the words' hashes, sorted, which gives their ids; the quantiser's values; the unigrams; and a
// level of packed entries for each greater length. An n-gram's children are those that are one word longer on the
// left. They are a range of the next level, sorted by that word.
#pragma once

#include <vector>

#include "formats/kenlm/file.hpp"
#include "simd/wide.hpp"
#include "succinct/bits.hpp"

namespace cnlm::kenlm {

// Where one weight lies within a packed entry. The field holds a float's bits, or if quantised the number of a bin.
struct WeightField {
  unsigned offset = 0;
  unsigned bits = 0;
  const u8* bins = nullptr;  // The float that each bin stands for, or null if the field is not quantised.

  // Returns the bits of the float, for the entry that starts at `entry_bit`.
  u32 read(const u8* entries, u64 entry_bit) const {
    const auto stored = static_cast<u32>(read_bits(entries, entry_bit + offset, bits));
    return bins == nullptr ? stored : load<u32>(bins + sizeof(float) * stored);
  }
};

// The n-grams of one length. An entry is a word, the weights, and the low bits of where its children begin. One more
// entry ends the last range.
struct TrieLevel {
  const u8* entries = nullptr;
  unsigned entry_bits = 0;
  WeightField probability;
  WeightField backoff;
  unsigned pointer_bits = 0;
  u64 children = 0;  // The size of the next level.
  // For each value of the pointers' high bits, the first entry that has it. Empty if they have none.
  const u8* firsts = nullptr;
  u64 first_count = 0;

  u64 first(u64 high_bits) const { return load<u64>(firsts + sizeof(u64) * high_bits); }
  u64 low_pointer(u64 entry) const { return read_bits(entries, (entry + 1) * entry_bits - pointer_bits, pointer_bits); }
  // Returns the high bits of where an entry's children begin, by a binary search of `firsts`.
  u64 high_pointer(u64 entry) const {
    u64 high = 0;
    for (u64 left = first_count; left > 1; left -= left / 2) high += first(high + left / 2) <= entry ? left / 2 : 0;
    return high;
  }
};

// The bits of an entry's log10 probability, which lacks its sign, and of its backoff weight, unless they are quantised.
inline constexpr unsigned kProbabilityBits = 31;
inline constexpr unsigned kBackoffBits = 32;
// The most bits that a quantised weight may have.
inline constexpr unsigned kMostQuantisedBits = 25;
inline constexpr u8 kQuantiserVersion = 2;

// A unigram of a trie. One more follows the last, to end its range of children, and one more that is unused.
struct TrieUnigram {
  float log10;
  float backoff;
  u64 children;  // The place of its first child among the bigrams.
};

// Returns how many low bits of its pointers a level keeps in its entries, when an array holds up to `most_high_bits` of
// the rest. `entries` includes the one that ends the level. The number is not stored: it is the greatest that makes the
// level smallest.
unsigned low_pointer_bits(u64 entries, u64 children, unsigned most_high_bits);

// The NgramStore of a trie binary.
class Trie {
 public:
  static constexpr bool kExtendsAhead = false;
  static constexpr bool kMarksEveryContext = false;

  explicit Trie(const ModelFile& file);

  ModelFacts facts;

  std::string_view word_list() const { return file_.word_list(); }
  u64 words() const { return hash_count_ + 1; }
  void write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const;

  static u64 hash_of(std::string_view spelling) { return hash_of_word(spelling); }
  u64 hash_and_prefetch(PaddedWord word) const {
    const u64 hash = hash_of_word(word);
    prefetch_line(&directory_[scale_hash(hash, directory_.size())]);
    return hash;
  }
  Word find_word(u64 hash) const {
    u64 i = directory_[scale_hash(hash, directory_.size())];
    while (i < hash_count_ && hash_at(i) < hash) ++i;
    const Word word = i < hash_count_ && hash_at(i) == hash ? static_cast<Word>(i + 1) : kUnknown;
    prefetch_line(unigrams_ + word * sizeof(TrieUnigram) + sizeof(NgramWeights));
    return word;
  }
  NgramWeights unigram(Word word, NgramSearch& search) const {
    const auto [own, next] = load<std::array<TrieUnigram, 2>>(unigrams_ + word * sizeof(TrieUnigram));
    set_children(search, own.children, next.children, facts.counts[1]);
    return {own.log10, own.backoff};
  }
  bool extend(NgramSearch& search, u32 length, Word older) const {
    if (search.begin == search.end || older > hash_count_) return false;
    search.key = older;
    search.least = 0;
    search.most = static_cast<Word>(hash_count_);
    guess(search, levels_[length - 2]);
    return true;
  }
  // Runs the searches to their ends, a step of each in turn, so that each has time to fetch its next entry.
  void settle(std::span<NgramSearch> searches, u32 length, SearchList& list) const {
    const TrieLevel& level = levels_[length - 2];
    NgramSearch** const unsettled = list.with_room(searches.size());
    for (size_t i = 0; i < searches.size(); ++i) unsettled[i] = &searches[i];
    for (size_t count = searches.size(); count > 0;) {
      for (NgramSearch* search : std::span(unsettled, std::exchange(count, 0))) {
        unsettled[count] = search;
        count += narrow(*search, level) ? 1 : 0;
      }
    }
  }
  bool read(NgramSearch& search, u32 length, NgramWeights& weights) const {
    if (search.begin == search.end) return false;
    const TrieLevel& level = levels_[length - 2];
    const u64 entry = search.place;
    weights = {negative_float(level.probability.read(level.entries, entry * level.entry_bits))};
    if (length > levels_.size()) return true;
    weights.backoff = std::bit_cast<float>(level.backoff.read(level.entries, entry * level.entry_bits));
    const u64 high = level.high_pointer(entry);
    u64 next_high = high;
    while (next_high + 1 < level.first_count && level.first(next_high + 1) <= entry + 1) ++next_high;
    set_children(search, high << level.pointer_bits | level.low_pointer(entry),
                 next_high << level.pointer_bits | level.low_pointer(entry + 1), level.children);
    return true;
  }

 private:
  static void set_children(NgramSearch& search, u64 begin, u64 end, u64 level_size) {
    require_intact(begin <= end && end <= level_size, "a range of n-grams is impossible");
    search.begin = begin;
    search.end = end;
  }

  // Points a search at the entry where interpolation expects its word. Ids go by hash, so they are spread evenly.
  static void guess(NgramSearch& search, const TrieLevel& level) {
    const auto real = [](u64 value) { return static_cast<double>(static_cast<std::int64_t>(value)); };
    const u64 size = search.end - search.begin;
    const double share = real(search.key - search.least) / real(u64{search.most} - search.least + 1);
    search.place = search.begin + static_cast<u64>(static_cast<std::int64_t>(share * real(size)));
    prefetch_line(level.entries + search.place * level.entry_bits / 8);
  }

  // Takes one step of a search, and returns whether it must go on. It ends at its entry, or with an empty range. There
  // is no branch here, since any would be taken at random.
  bool narrow(NgramSearch& search, const TrieLevel& level) const {
    using portable::choose;
    const u64 word = read_bits(level.entries, search.place * level.entry_bits, word_bits_);
    const bool below = word < search.key;
    const bool above = word > search.key;
    search.begin = choose(below, search.place + 1, search.begin);
    search.least = static_cast<Word>(choose(below, word + 1, search.least));
    search.end = choose(above, search.place, search.end);
    search.most = static_cast<Word>(choose(above, word - 1, search.most));
    const u64 place = search.place;
    guess(search, level);
    search.place = choose(below | above, search.place, place);
    return (below | above) & (search.begin < search.end);
  }

  u64 hash_at(u64 i) const { return load<u64>(hashes_ + sizeof(u64) * i); }
  // Calls `visit(weights)` on each n-gram of `ngram.size()` words that ends in the last `length` words of `ngram`,
  // having set the others. `search` has found that suffix.
  template <class Visit>
  void for_each_extension(const NgramSearch& search, u32 length, std::span<Word> ngram, Visit& visit) const;
  void read_vocabulary();
  void read_quantiser();
  void read_pointer_array(TrieLevel& level, u64 entries, unsigned most_bits);

  File file_;
  const u8* hashes_ = nullptr;
  u64 hash_count_ = 0;
  std::vector<u32> directory_;  // For each of some equal spans of hash values, the place of the first hash in it.
  unsigned word_bits_;
  const u8* unigrams_ = nullptr;
  std::vector<TrieLevel> levels_;
};

}  // namespace cnlm::kenlm
