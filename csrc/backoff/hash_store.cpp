#include "backoff/hash_store.hpp"

#include "backoff/backoff_model.hpp"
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
                  Reader(*file.image, kBackoffTableSection)) {}

  ModelFacts facts;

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

  Array<NgramWeights> unigrams_;
  Array<float> backoffs_;
  Array<char> word_list_;
  WordLookup words_;
  Array<Bucket> buckets_;
};

// A backoff model in our format, which can list its n-grams if the file has their words.
class HashStoreModel final : public BackoffModel<HashStore> {
 public:
  using BackoffModel::BackoffModel;

  void write_ngrams(NgramSink& sink, const Runner& runner) const override {
    Reader listing(*file().image, kBackoffNgramsSection);
    std::vector<PackedInts> by_length;
    for (u64 left = listing.number(0, kMaxOrder + 1); left > 0; --left) by_length.emplace_back(listing);
    NgramHeader header{spellings(), facts().counts};
    require_intact(header.words.size() == header.counts[0], "its list of words is truncated");
    for (size_t length = 2; length <= header.counts.size(); ++length)
      header.counts[length - 1] = length < by_length.size() ? by_length[length].size() / length : 0;
    for (size_t length = 2; length < by_length.size(); ++length)
      require_intact(by_length[length].size() % length == 0, "a list of n-grams ends early");
    header.counts.resize(std::min(header.counts.size(), sink.wants().order));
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

 private:
  Log10Weights weights_of(std::span<const Word> ngram) const {
    NgramSearch search{};
    NgramWeights weights = store().unigram(ngram.back(), search);
    for (u32 length = 2; length <= ngram.size(); ++length) store().extend(search, length, ngram[ngram.size() - length]);
    require_intact(ngram.size() == 1 || store().read(search, static_cast<u32>(ngram.size()), weights),
                   "a listed n-gram is missing");
    return {weights.log10, weights.backoff};
  }
};

}  // namespace

std::shared_ptr<Model> open_hash_store(ModelFile file) {
  file.bytes.prefer_huge_pages();
  return std::make_shared<HashStoreModel>(std::move(file));
}

ModelKind hash_store_kind() { return {.section = kBackoffTableSection, .open = open_hash_store}; }

}  // namespace cnlm
