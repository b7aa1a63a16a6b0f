#include "backoff/hash_store_builder.hpp"

#include <numeric>

#include "backoff/hash_store.hpp"
#include "hashing/word_lookup.hpp"

namespace cnlm {
namespace {

// The share of its slots that a hash table has in use when it is at its capacity.
constexpr u64 kTablePercentFull = 75;
// Inferred n-grams may take the hash table this far past its capacity before it grows.
constexpr u64 kPercentOverCapacity = 12;
// The capacity starts at this, and is multiplied by up to kGrowth each time that it is reached.
constexpr u64 kLeastCapacity = 1 << 16;
constexpr u64 kGrowth = 8;
// The place among the backoff weights of +0, which the constructor puts after kDeadEnd.
constexpr u32 kLinkOfZero = 1;

}  // namespace

HashStoreBuilder::HashStoreBuilder(Contents contents) : contents_(contents) {
  backoffs_.add(std::bit_cast<u32>(kDeadEnd));
  backoffs_.add(std::bit_cast<u32>(0.0F));
}

void HashStoreBuilder::begin(const NgramHeader& header) {
  header_ = &header;
  const auto spelling = [&](Word word) { return word == kUnknown ? kSpecialWords[kUnknown] : header.words[word]; };
  std::string list;
  for (Word word = 0; contents_.has_word_list && word < header.words.size(); ++word) (list += spelling(word)) += '\0';
  Writer& words = sections_.add(std::string(kBackoffWordsSection));
  words.array(list);
  WordLookup::write(words, static_cast<Word>(header.words.size()), spelling);

  counts_.resize(header.counts.size());
  counts_[0] = header.words.size();
  expected_ = std::reduce(header.counts.begin() + 1, header.counts.end(), u64{0});
  resize(std::min(expected_, kLeastCapacity));
}

void HashStoreBuilder::add(std::span<const NgramBatch> batches) {
  for (const NgramBatch& batch : batches) {
    if (batch.length > 1) {
      add_longer(batch);
    } else {
      for (const Log10Weights weights : batch.weights) unigrams_.push_back(NgramWeights::of(weights));
    }
  }
}

void HashStoreBuilder::add_longer(const NgramBatch& batch) {
  // The buckets of this many n-grams are fetched together, so that their cache misses overlap.
  constexpr size_t kNgramsAtOnce = 32;
  for (size_t first = 0; first < batch.size(); first += kNgramsAtOnce) {
    const size_t end = std::min(batch.size(), first + kNgramsAtOnce);
    for (size_t i = first; i < end; ++i) prefetch(batch.ngram(i));
    for (size_t i = first; i < end; ++i) {
      if (!add_if_new(batch.ngram(i), NgramWeights::of(batch.weights[i])) && !batch.lines.empty())
        header_->report_duplicate(batch.lines[i]);
    }
  }
  if (!contents_.lists_ngrams) return;
  listed_.resize(batch.length + 1);
  listed_.back().insert(listed_.back().end(), batch.words.begin(), batch.words.end());
}

u64 HashStoreBuilder::hash_of(std::span<const Word> ngram) {
  u64 hash = hash_of_last(ngram.back());
  for (size_t i = ngram.size() - 1; i-- > 0;) hash = hash_with_older(hash, ngram[i]);
  return hash;
}

void HashStoreBuilder::prefetch(std::span<const Word> ngram) const {
  const u64 suffix = hash_of(ngram.subspan(1));
  filler_.prefetch(hash_with_older(suffix, ngram[0]));
  if (ngram.size() == 2) return;
  filler_.prefetch(suffix);
  filler_.prefetch(hash_of(ngram.first(ngram.size() - 1)));
}

bool HashStoreBuilder::add_if_new(std::span<const Word> ngram, NgramWeights weights) {
  const u64 hash = hash_of(ngram);
  if (find(hash)) return false;
  find_or_infer(ngram.subspan(1));
  make_context(ngram.first(ngram.size() - 1));
  insert(hash, ngram.size(), weights);
  return true;
}

std::optional<NgramWeights> HashStoreBuilder::find(u64 hash) const {
  const RepeatEntry repeat = find_repeat(buckets_, hash, backoffs_.size());
  if (repeat.value == nullptr) return std::nullopt;
  return NgramWeights{std::bit_cast<float>(*repeat.value), std::bit_cast<float>(backoffs_[repeat.link])};
}

NgramWeights HashStoreBuilder::find_or_infer(std::span<const Word> ngram) {
  if (ngram.size() == 1) return unigrams_[ngram[0]];
  const u64 hash = hash_of(ngram);
  if (const auto found = find(hash)) return *found;
  const float backoff = make_context(ngram.first(ngram.size() - 1));
  const NgramWeights inferred{find_or_infer(ngram.subspan(1)).log10 + backoff};
  insert(hash, ngram.size(), inferred);
  return inferred;
}

float HashStoreBuilder::make_context(std::span<const Word> ngram) {
  const NgramWeights weights = find_or_infer(ngram);
  if (weights.is_context()) return weights.backoff;
  if (ngram.size() == 1) {
    unigrams_[ngram[0]].backoff = 0;
  } else {
    filler_.relink(hash_of(ngram), kLinkOfZero);
  }
  return 0;
}

void HashStoreBuilder::insert(u64 hash, size_t length, NgramWeights weights) {
  if (100 * hashes_.size() >= (100 + kPercentOverCapacity) * capacity_) {
    // The sizes lead up to the expected one, so that the last move is of few n-grams.
    u64 capacity = capacity_ < expected_ ? expected_ : capacity_ + capacity_ / 2 + 1;
    while (capacity / kGrowth > hashes_.size()) capacity /= kGrowth;
    resize(std::max<u64>(capacity, hashes_.size() + 1));
  }
  const u32 link = backoffs_.add(std::bit_cast<u32>(weights.backoff));
  filler_.set_links(backoffs_.size());
  filler_.add_repeat(hash, std::bit_cast<u32>(weights.log10), link);
  hashes_.push_back(hash);
  ++counts_[length - 1];
}

void HashStoreBuilder::resize(u64 capacity) {
  constexpr size_t kAhead = 16;
  Writer table;
  const auto buckets = table.aligned_array<Bucket>(capacity * 100 / kTablePercentFull / Bucket::kPairs + 1);
  BucketFiller filler(buckets, backoffs_.size());
  for (size_t i = 0; i < hashes_.size(); ++i) {
    const u64 later = hashes_[std::min(i + kAhead, hashes_.size() - 1)];
    filler_.prefetch(later);
    filler.prefetch(later);
    const BucketFiller::Found old = filler_.find_repeat(hashes_[i]);
    filler.add_repeat(hashes_[i], *old.value, old.link);
  }
  capacity_ = capacity;
  table_ = std::move(table);
  buckets_ = buckets;
  filler_ = filler;
}

void HashStoreBuilder::end() {
  if (100 * capacity_ > (100 + kPercentOverCapacity) * hashes_.size()) resize(hashes_.size());
  hashes_ = {};
  Writer& weights = sections_.add(std::string(kBackoffWeightsSection));
  weights.array(counts_);
  weights.array(unigrams_);
  weights.array(std::span(&backoffs_[0], backoffs_.size()));
  sections_.add(std::string(kBackoffTableSection)) = std::move(table_);
  if (contents_.lists_ngrams) {
    Writer& listing = sections_.add(std::string(kBackoffNgramsSection));
    listing.number(listed_.size());
    for (std::vector<Word>& words : listed_) PackedInts::write(listing, std::exchange(words, {}));
  }
  image_ = sections_.seal_and_clear(kVersionOfBackoffTables);
}

}  // namespace cnlm
