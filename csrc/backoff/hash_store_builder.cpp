#include "backoff/hash_store_builder.hpp"

#include "backoff/hash_store.hpp"

namespace cnlm {
namespace {

constexpr u64 kTablePercentFull = 75;
// Inferred n-grams may fill it this much further before it grows.
constexpr u64 kPercentOverCapacity = 12;
constexpr u64 kLeastCapacity = 1 << 16;
constexpr u64 kGrowth = 8;
constexpr u32 kLinkOfZero = 1;

}  // namespace

HashStoreBuilder::HashStoreBuilder(std::vector<NgramWeights> unigrams, u32 order, u64 expected)
    : unigrams_(std::move(unigrams)), counts_(order), expected_(expected) {
  counts_[0] = unigrams_.size();
  backoffs_.add(std::bit_cast<u32>(kDeadEnd));
  backoffs_.add(std::bit_cast<u32>(0.0F));
  resize(std::min(expected, kLeastCapacity));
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

bool HashStoreBuilder::add(std::span<const Word> ngram, NgramWeights weights) {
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

void HashStoreBuilder::finish(Sections& out) && {
  if (100 * capacity_ > (100 + kPercentOverCapacity) * hashes_.size()) resize(hashes_.size());
  hashes_ = {};
  Writer& weights = out.add(std::string(kBackoffWeightsSection));
  weights.array(counts_);
  weights.array(unigrams_);
  weights.array(std::span(&backoffs_[0], backoffs_.size()));
  out.add(std::string(kBackoffTableSection)) = std::move(table_);
}

}  // namespace cnlm
