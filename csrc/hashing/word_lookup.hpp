// Finds a word's id in one cache line, by 64 bits of hash rather than by its bytes. Part of the file format.
#pragma once

#include <functional>
#include <string_view>

#include "util/hash.hpp"
#include "words/padded_words.hpp"
#include "words/vocabulary.hpp"

namespace cnlm {

class WordLookup {
 public:
  // A word is hashed in blocks of this many bytes, the last one filled up with zeros.
  static constexpr size_t kBlockBytes = 16;
  static u64 hash_block(u64 state, u64 low, u64 high) { return mix(mix(state, low), high); }
  static u64 hash_of(std::string_view spelling);

  static void write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling);

  WordLookup(Reader in, Word words) : slots_(in.array<u64>()), homes_(homes_for(words)), id_bits_(bits_for(words)) {}

  u64 begin_hash() const { return begin_hash_; }
  u64 end_hash() const { return end_hash_; }
  void prefetch(u64 hash) const { slots_.prefetch(scale_hash(hash, homes_)); }
  // Its hash, whose slot is prefetched.
  [[gnu::always_inline]] u64 hash_and_prefetch(PaddedWord word) const {
    const u64 hash = word.size > kBlockBytes ? hash_of({word.bytes, word.size})
                                             : hash_block(word.size * kGoldenRatio, word.masked(0), word.masked(8));
    prefetch(hash);
    return hash;
  }
  // kUnknown if the word is absent. Only a damaged file gives an id past the vocabulary.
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
  static size_t homes_for(Word words) { return 2 * size_t{words}; }

  // Linear probing, up to a free slot. A slot has the hash's low bits above the id, and its place tells the rest.
  Array<u64> slots_;
  size_t homes_;
  unsigned id_bits_;
  u64 begin_hash_ = hash_of(kSpecialWords[kBegin]);
  u64 end_hash_ = hash_of(kSpecialWords[kEnd]);
};

}  // namespace cnlm
