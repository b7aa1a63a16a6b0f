// The sink that makes our own file of a backoff model.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backoff/ngram_store.hpp"
#include "hashing/buckets.hpp"
#include "store/sections.hpp"
#include "util/interner.hpp"

namespace cnlm {

// Puts a stream of n-grams into a hash table. It adds the prefixes and suffixes that a pruned model leaves out, with
// the probabilities that backing off gives them. Of a repeated n-gram, the first counts.
class HashStoreBuilder final : public NgramSink {
 public:
  // The parts of the file that scoring does not need.
  struct Contents {
    bool has_word_list = true;
    bool lists_ngrams = false;
  };

  explicit HashStoreBuilder(Contents contents);

  void begin(const NgramHeader& header) override;
  void add(std::span<const NgramBatch> batches) override;
  void end() override;

  // Returns the file, once the stream has ended.
  const std::shared_ptr<const Image>& image() const { return image_; }

 private:
  static u64 hash_of(std::span<const Word> ngram);

  void add_longer(const NgramBatch& batch);
  // Prefetches the buckets of an n-gram, its prefix and its suffix.
  void prefetch(std::span<const Word> ngram) const;
  // Adds an n-gram of two or more words, and returns false if it was there already.
  bool add_if_new(std::span<const Word> ngram, NgramWeights weights);
  std::optional<NgramWeights> find(u64 hash) const;
  // Returns an n-gram's weights. If it is missing, it is first added with the probability that backing off gives it.
  NgramWeights find_or_infer(std::span<const Word> ngram);
  // Marks an n-gram as the context of a longer one, and returns its log10 backoff weight.
  float make_context(std::span<const Word> ngram);
  void insert(u64 hash, size_t length, NgramWeights weights);
  // Moves the entries to a new hash table that has room for `capacity` of them.
  void resize(u64 capacity);

  Contents contents_;
  const NgramHeader* header_ = nullptr;
  Sections sections_;
  std::shared_ptr<const Image> image_;

  std::vector<NgramWeights> unigrams_;
  std::vector<u64> counts_;
  std::vector<std::vector<Word>> listed_;  // By length, the n-grams' words end to end, if the file is to list them.
  Interner<u32> backoffs_;                 // The distinct backoff weights, as bits.
  Buffer<u64> hashes_;  // Each entry's hash, of which its bucket holds too little for it to be moved.
  // The number of entries that the header promises. The hash table grows towards it, so a false promise costs no
  // memory.
  u64 expected_ = 0;
  u64 capacity_ = 0;
  Writer table_;
  std::span<Bucket> buckets_;
  BucketFiller filler_{std::span<Bucket>(), 0};
};

}  // namespace cnlm
