#include "backoff/hash_store.hpp"

#include "backoff/backoff_model.hpp"
#include "backoff/listing.hpp"
#include "hashing/buckets.hpp"
#include "hashing/word_lookup.hpp"

namespace cnlm {
namespace {

// The NgramStore of our own format.
class HashStore {
 public:
  static constexpr bool kExtendsAhead = true;
  static constexpr bool kMarksEveryContext = true;

  explicit HashStore(const ModelFile& file)
      : HashStore(Reader(*file.image, kBackoffWeightsSection), Reader(*file.image, kBackoffWordsSection),
                  Reader(*file.image, kBackoffTableSection)) {
    image_ = file.image.get();
  }

  ModelFacts facts;

  std::string_view word_list() const { return {word_list_.all().data(), word_list_.size()}; }
  u64 words() const { return facts.counts[0]; }
  void write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const;
  static u32 tag_with_older(u64 key, Word older) { return Bucket::repeat_tag(hash_with_older(key, older)); }
  // The n-grams of all lengths share the hash table, so the filter has them all.
  BloomFilter tags(size_t /*length*/) const {
    BloomFilter filter(
        std::min<u64>(std::reduce(facts.counts.begin(), facts.counts.end()), buckets_.size() * Bucket::kPairs));
    for (const Bucket& bucket : buckets_.all()) {
      for (unsigned slot = 0; slot < Bucket::kSlots; slot += 2) filter.add(load<u32>(&bucket.tags[slot]));
    }
    return filter;
  }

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
  // Writes the n-grams of a file that lists their words, so that no search is needed.
  void write_listed(NgramHeader header, NgramSink& sink, const Runner& runner) const;
  Log10Weights weights_of(std::span<const Word> ngram) const;

  static ModelFacts read_facts(Reader& in) {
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

  const Image* image_ = nullptr;
  Array<NgramWeights> unigrams_;
  Array<float> backoffs_;
  Array<char> word_list_;
  WordLookup words_;
  Array<Bucket> buckets_;
};

void HashStore::write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const {
  require_intact(unigrams_.size() == words(), "the numbers of n-grams are impossible");
  if (std::ranges::count(Reader::sections(*image_), kBackoffNgramsSection, &Section::name) > 0)
    return write_listed(header, sink, runner);
  image_->verify_all();
  NgramFinder(*this, header).find_all(runner).write_to(sink, runner);
}

void HashStore::write_listed(NgramHeader header, NgramSink& sink, const Runner& runner) const {
  Reader listing(*image_, kBackoffNgramsSection);
  std::vector<PackedInts> by_length;
  for (u64 left = listing.number(0, kMaxOrder + 1); left > 0; --left) by_length.emplace_back(listing);
  for (size_t length = 2; length <= header.counts.size(); ++length) {
    const u64 ids = length < by_length.size() ? by_length[length].size() : 0;
    require_intact(ids % length == 0, "a list of n-grams ends early");
    header.counts[length - 1] = ids / length;
  }
  sink.begin(header);
  for (size_t length = 1; length <= header.counts.size(); ++length) {
    const auto fill = [&](u64 begin, u64 end, NgramBatch& batch) {
      for (u64 i = begin * length; i < end * length; ++i) {
        batch.words.push_back(static_cast<Word>(length == 1 ? i : by_length[length][i]));
        require_intact(batch.words.back() < header.words.size(), "a word id is out of range");
      }
      for (size_t i = 0; sink.wants().weights && i < batch.size(); ++i)
        batch.weights.push_back(weights_of(batch.ngram(i)));
    };
    write_batches(length, header.counts[length - 1], fill, sink, runner);
  }
  sink.end();
}

Log10Weights HashStore::weights_of(std::span<const Word> ngram) const {
  const auto length = static_cast<u32>(ngram.size());
  NgramSearch search{};
  NgramWeights weights = unigram(ngram.back(), search);
  for (u32 each = 2; each <= length; ++each) extend(search, each, ngram[length - each]);
  require_intact(length == 1 || read(search, length, weights), "a listed n-gram is missing");
  require_usable(weights);
  return {weights.log10, weights.backoff};
}

}  // namespace

std::shared_ptr<Model> open_hash_store(ModelFile file) {
  file.bytes.prefer_huge_pages();
  return std::make_shared<BackoffModel<HashStore>>(std::move(file));
}

ModelKind hash_store_kind() { return {.section = kBackoffTableSection, .open = open_hash_store}; }

}  // namespace cnlm
