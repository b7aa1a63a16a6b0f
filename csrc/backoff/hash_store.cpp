#include "backoff/hash_store.hpp"

#include "backoff/searching_model.hpp"
#include "hashing/buckets.hpp"
#include "hashing/word_lookup.hpp"

namespace cnlm {
namespace {

class HashStore {
 public:
  static constexpr bool kExtendsAhead = true;
  static constexpr bool kMarksEveryContext = true;

  explicit HashStore(const Image& image)
      : HashStore(Reader(image, kBackoffWeightsSection), Reader(image, kBackoffWordsSection),
                  Reader(image, kBackoffTableSection)) {}

  BackoffFacts facts;

  std::string_view word_list() const { return {word_list_.all().data(), word_list_.size()}; }

  static u64 hash_of(std::string_view spelling) { return WordLookup::hash_of(spelling); }
  u64 hash_and_prefetch(PaddedWord word) const { return words_.hash_and_prefetch(word); }
  Word find_word(u64 hash) const {
    const Word word = words_.find(hash);
    unigrams_.prefetch(word);
    return word;
  }
  NgramWeights unigram(Word word, NgramSearch& search) const {
    search.key = hash_of_last(word);
    return unigrams_[word];
  }
  bool extend(NgramSearch& search, u32 /*length*/, Word older) const {
    search.key = hash_with_older(search.key, older);
    buckets_.prefetch(Bucket::home(search.key, buckets_.size()));
    return true;
  }
  void settle(std::span<NgramSearch> /*searches*/, u32 /*length*/, SearchList& /*list*/) const {}
  bool read(const NgramSearch& search, u32 /*length*/, NgramWeights& weights) const {
    const RepeatEntry repeat = find_repeat(buckets_, search.key, backoffs_.size());
    if (repeat.value == nullptr) return false;
    weights = {std::bit_cast<float>(*repeat.value), backoffs_[repeat.link]};
    return true;
  }

 private:
  static BackoffFacts read_facts(Reader& in) {
    const auto counts = in.array<u64>().all();
    require_intact(!counts.empty() && counts.size() <= kMaxOrder && counts[0] > 0 && counts[0] <= kMaxWords,
                   "the numbers of n-grams are impossible");
    return {"hash table", {counts.begin(), counts.end()}};
  }

  HashStore(Reader weights, Reader words, Reader table)
      : facts(read_facts(weights)),
        unigrams_(weights.array<NgramWeights>()),
        backoffs_(weights.array<float>()),
        word_list_(words.array<char>()),
        words_(words, static_cast<Word>(facts.counts[0])),
        buckets_(table.aligned_array<Bucket>()) {}

  Array<NgramWeights> unigrams_;
  Array<float> backoffs_;
  Array<char> word_list_;
  WordLookup words_;
  Array<Bucket> buckets_;
};

}  // namespace

void write_ngram_listing(Sections& out, std::vector<std::vector<Word>> by_length) {
  Writer& listing = out.add(std::string(kBackoffNgramsSection));
  listing.number(by_length.size());
  for (std::vector<Word>& words : by_length) PackedInts::write(listing, std::exchange(words, {}));
}

void append_listed_ngrams(const Image& image, size_t length, std::vector<Word>& words) {
  Reader in(image, kBackoffNgramsSection);
  for (u64 each = 0, lengths = in.number(); each < lengths; ++each) {
    const PackedInts listed(in);
    for (size_t i = 0; each == length && i < listed.size(); ++i) words.push_back(static_cast<Word>(listed[i]));
  }
}

bool holds_hash_store(const Image& image) {
  return std::ranges::count(Reader::sections(image), kBackoffTableSection, &Section::name) > 0;
}

std::unique_ptr<BackoffModel> open_hash_store(const Image& image) {
  image.prefer_huge_pages();
  return std::make_unique<SearchingModel<HashStore>>(image);
}

}  // namespace cnlm
