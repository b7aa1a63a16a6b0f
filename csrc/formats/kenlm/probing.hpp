// KenLM's probing structure, with or without rest costs, as an NgramStore.
//
// After the header: a version and the number of words, 4 bytes each; a table of words; the unigrams' weights, by id;
// and a table for each greater length. An entry of a table is a hash of 8 bytes and then its values, of 4 each.
#pragma once

#include <vector>

#include "backoff/listing.hpp"
#include "formats/kenlm/file.hpp"

namespace cnlm::kenlm {

// Returns KenLM's hash of an n-gram, given that of its suffix and its oldest word. A unigram's hash is its id.
inline u64 hash_with_older(u64 suffix_hash, Word older) {
  return suffix_hash * 8978948897894561157U ^ (u64{older} + 1) * 17894857484156487943U;
}

// One of KenLM's hash tables, read in place. A search starts at the hash modulo the size, and ends at a stored hash of
// 0.
class HashTable {
 public:
  HashTable() = default;
  HashTable(File& file, u64 entries, size_t value_bytes)
      : slots_(file.slots_for(entries)),
        reciprocal_(~u64{0} / slots_),
        stride_(sizeof(u64) + value_bytes),
        entries_(file.take(slots_ * stride_)) {}

  // Returns the slot where the search for a hash starts. It avoids a division, which would cost as much as the rest of
  // a probe.
  u64 home(u64 hash) const {
    const u64 remainder = hash - scale_hash(hash, reciprocal_) * slots_;
    return std::min(remainder, remainder - slots_);
  }
  void prefetch_first(u64 slot) const { prefetch_line(entries_ + slot * stride_); }
  // Prefetches the slot and the cache line after it, since a miss passes five entries on average.
  void prefetch(u64 slot) const {
    prefetch_first(slot);
    prefetch_first(std::min(slot + 3, slots_ - 1));
  }
  // Searches for a hash from its home slot, and returns the address of its values, or null if it is absent.
  const u8* find(u64 hash, u64 slot) const {
    const u8* entry = entries_ + slot * stride_;
    for (unsigned laps = 0; laps < 2; ++laps, entry = entries_) {
      for (const u8* const end = entries_ + slots_ * stride_; entry != end; entry += stride_) {
        const u64 stored = load<u64>(entry);
        if (stored == hash) return entry + sizeof(u64);
        if (stored == 0) return nullptr;
      }
    }
    throw_damaged("a hash table has no free slot");
  }
  static u32 tag_of(u64 hash) { return static_cast<u32>(hash >> 32); }
  // Returns a filter that has the tag of every stored hash, of which there are about `entries`.
  BloomFilter tags(u64 entries) const {
    BloomFilter filter(entries);
    for (u64 slot = 0; slot < slots_; ++slot) filter.add(tag_of(load<u64>(entries_ + slot * stride_)));
    return filter;
  }

 private:
  u64 slots_ = 0;
  u64 reciprocal_ = 0;
  size_t stride_ = 0;
  const u8* entries_ = nullptr;
};

// The NgramStore of a probing binary.
class Probing {
 public:
  static constexpr bool kExtendsAhead = true;
  static constexpr bool kMarksEveryContext = true;

  explicit Probing(const ModelFile& file)
      : file_(file.bytes), weight_bytes_(file_.structure() == File::kRest ? 12 : 8) {
    facts = file_.facts();
    const auto [version, words] = load<std::array<u32, 2>>(file_.take(8));
    require_intact(version == 0, "its vocabulary has an unknown version");
    // The count lacks <unk> if the ARPA file did.
    require_intact(words > 0 && words <= facts.counts[0] + 1, "the vocabulary's size is impossible");
    words_ = words;
    vocabulary_ = HashTable(file_, facts.counts[0], sizeof(Word));
    unigrams_ = file_.take((facts.counts[0] + 1) * weight_bytes_);
    for (size_t i = 1; i < facts.counts.size(); ++i)
      tables_.emplace_back(file_, facts.counts[i], i + 1 < facts.counts.size() ? weight_bytes_ : sizeof(float));
    file_.finish(words_);
  }

  ModelFacts facts;

  std::string_view word_list() const { return file_.word_list(); }
  u64 words() const { return words_; }
  void write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const;
  static u32 tag_with_older(u64 key, Word older) { return HashTable::tag_of(hash_with_older(key, older)); }
  BloomFilter tags(size_t length) const { return tables_[length - 2].tags(facts.counts[length - 1]); }

  static u64 hash_of(std::string_view spelling) { return hash_of_word(spelling); }
  u64 hash_and_prefetch(PaddedWord word) const {
    const u64 hash = hash_of_word(word);
    vocabulary_.prefetch_first(vocabulary_.home(hash));
    return hash;
  }
  Word find_word(u64 hash) const {
    const u8* const found = vocabulary_.find(hash, vocabulary_.home(hash));
    const Word word = found == nullptr ? kUnknown : load<Word>(found);
    require_intact(word < words_, "a word id is out of range");
    prefetch_line(unigrams_ + word * weight_bytes_);
    return word;
  }
  NgramWeights unigram(Word word, NgramSearch& search) const {
    search.key = word;
    return weights_at(unigrams_ + word * weight_bytes_, search);
  }
  bool extend(NgramSearch& search, u32 length, Word older) const {
    const HashTable& table = tables_[length - 2];
    search.key = hash_with_older(search.key, older);
    search.place = table.home(search.key);
    if (search.begin == search.end) return false;
    table.prefetch(search.place);
    return true;
  }
  void settle(std::span<NgramSearch> /*searches*/, u32 /*length*/, SearchList& /*list*/) const {}
  bool read(NgramSearch& search, u32 length, NgramWeights& weights) const {
    if (search.begin == search.end) return false;
    const u8* const found = tables_[length - 2].find(search.key, search.place);
    if (found == nullptr) return false;
    weights = length > tables_.size() ? NgramWeights{negative_float(load<u32>(found))} : weights_at(found, search);
    return true;
  }

 private:
  // Returns the weights at an address. It empties the search's range if no longer n-gram ends in this one, which KenLM
  // marks by the probability's sign bit.
  static NgramWeights weights_at(const u8* values, NgramSearch& search) {
    search.begin = load<u32>(values) >> 31;
    search.end = 1;
    return {negative_float(load<u32>(values)), load<float>(values + sizeof(float))};
  }

  File file_;
  size_t weight_bytes_;
  Word words_ = 0;
  HashTable vocabulary_;
  const u8* unigrams_ = nullptr;
  std::vector<HashTable> tables_;
};

inline void Probing::write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const {
  NgramFinder(*this, header).find_all(runner).write_to(sink, runner);
}

}  // namespace cnlm::kenlm
