// Defines the hash table that finds a word's id in one cache line, by a 64-bit hash rather than by comparing spellings.
// It is part of the file format.
#pragma once

#include <functional>
#include <string_view>

#include "util/hash.hpp"
#include "words/padded_words.hpp"
#include "words/vocabulary.hpp"

namespace cnlm {

// A read-only map, in a model file, from the hash of a spelling to its word id. No spellings are stored, so an unknown
// word has a tiny chance of being taken for a known one (see "False matches" in docs/architecture.md).
class WordLookup {
 public:
  // A spelling is hashed in blocks of this many bytes, the last of which is filled up with zeros.
  static constexpr size_t kBlockBytes = 16;
  // Returns the hash `state` updated with one block, given as its first and second eight bytes.
  static u64 hash_block(u64 state, u64 low, u64 high) { return mix(mix(state, low), high); }
  // Returns the hash by which `find` knows a spelling.
  static u64 hash_of(std::string_view spelling);

  // Writes the hash table for the ids from 1 to `words - 1`, where `spelling(id)` gives each word's spelling. <unk>
  // needs no entry. Throws std::invalid_argument if two words' hashes cannot be told apart.
  static void write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling);

  // Opens what `write` wrote for the same number of `words`. The reader's image must outlive the WordLookup.
  WordLookup(Reader in, Word words) : slots_(in.array<u64>()), homes_(homes_for(words)), id_bits_(bits_for(words)) {}

  // These two return the hashes of <s> and </s>.
  u64 begin_hash() const { return begin_hash_; }
  u64 end_hash() const { return end_hash_; }
  // Starts to fetch the slot where `find(hash)` will begin.
  void prefetch(u64 hash) const { slots_.prefetch(scale_hash(hash, homes_)); }
  // Returns the same hash as `hash_of` for the word's spelling, and prefetches its slot.
  [[gnu::always_inline]] u64 hash_and_prefetch(PaddedWord word) const {
    const u64 hash = word.size > kBlockBytes ? hash_of({word.bytes, word.size})
                                             : hash_block(word.size * kGoldenRatio, word.masked(0), word.masked(8));
    prefetch(hash);
    return hash;
  }
  // Returns the id of the word with this hash, or kUnknown if there is none. Only a damaged file gives an id past the
  // vocabulary.
  Word find(u64 hash) const {
    for (size_t i = scale_hash(hash, homes_);; ++i) {
      const u64 slot = slots_[i];
      const u64 difference = slot ^ hash << id_bits_;
      if (difference >> id_bits_ == 0) [[likely]] {
        return static_cast<Word>(difference);
      }
      if (slot == 0) return kUnknown;
    }
  }

 private:
  // Returns the number of slots at which a search can start. Two for each word keep the hash table half empty.
  static size_t homes_for(Word words) { return 2 * size_t{words}; }

  // The slots, probed linearly. Probing never wraps round, because the last slot is always free (0). A used slot has
  // the id in its low `id_bits_` bits, and the hash's low bits above. Its position tells the hash's high bits.
  Array<u64> slots_;
  size_t homes_;
  unsigned id_bits_;
  u64 begin_hash_ = hash_of(kSpecialWords[kBegin]);
  u64 end_hash_ = hash_of(kSpecialWords[kEnd]);
};

}  // namespace cnlm
