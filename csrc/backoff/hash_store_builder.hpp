// Fills the table of a backoff model. It adds the prefixes and suffixes that a pruned model leaves out, with the
// probabilities that backing off gives them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backoff/backoff_model.hpp"
#include "hashing/buckets.hpp"
#include "util/interner.hpp"

namespace cnlm {

class HashStoreBuilder {
 public:
  // `expected` is the number of n-grams to come. Memory follows those that do come, so it need not be trusted.
  HashStoreBuilder(std::vector<NgramWeights> unigrams, u32 order, u64 expected);

  void prefetch(std::span<const Word> ngram) const;
  // All the n-grams of one length come before any longer. False if it is there already.
  bool add(std::span<const Word> ngram, NgramWeights weights);

  void finish(Sections& out) &&;

 private:
  static u64 hash_of(std::span<const Word> ngram);

  std::optional<NgramWeights> find(u64 hash) const;
  NgramWeights find_or_infer(std::span<const Word> ngram);
  // Returns its backoff weight.
  float make_context(std::span<const Word> ngram);
  void insert(u64 hash, size_t length, NgramWeights weights);
  void resize(u64 capacity);

  std::vector<NgramWeights> unigrams_;
  std::vector<u64> counts_;
  u64 expected_;
  Interner<u32> backoffs_;
  Buffer<u64> hashes_;  // A bucket holds too few of their bits for it to move.
  u64 capacity_ = 0;
  Writer table_;
  std::span<Bucket> buckets_;
  BucketFiller filler_{std::span<Bucket>(), 0};
};

}  // namespace cnlm
