// What all of KenLM's binaries share: the header, the hash of words, and the words at the end.
#pragma once

#include "backoff/ngram_store.hpp"
#include "simd/wide.hpp"
#include "store/bytes.hpp"
#include "util/hash.hpp"
#include "words/padded_words.hpp"

namespace cnlm::kenlm {

// Words are hashed by MurmurHash64A, with a seed of 0.
namespace murmur {

inline constexpr u64 kFactor = 0xC6A4A7935BD1E995;

inline u64 fold(u64 value) { return value ^ value >> 47; }
inline u64 with_block(u64 hash, u64 block) { return (hash ^ fold(block * kFactor) * kFactor) * kFactor; }
inline u64 finished(u64 hash, u64 tail, size_t size) {
  return fold(fold((hash ^ tail) * (size % 8 == 0 ? 1 : kFactor)) * kFactor);
}

}  // namespace murmur

// Returns KenLM's hash of a word.
inline u64 hash_of_word(std::string_view spelling) {
  u64 hash = spelling.size() * murmur::kFactor;
  for (; spelling.size() >= 8; spelling.remove_prefix(8)) hash = murmur::with_block(hash, load<u64>(spelling.data()));
  return murmur::finished(hash, pack_short(spelling), spelling.size());
}

// Returns KenLM's hash of a word that has padding after it, with no branch for a word of under 16 bytes.
inline u64 hash_of_word(PaddedWord word) {
  if (word.size >= 16) [[unlikely]] {
    return hash_of_word(std::string_view(word.bytes, word.size));
  }
  const u64 start = word.size * murmur::kFactor;
  const bool has_block = word.size >= 8;
  return murmur::finished(portable::choose(has_block, murmur::with_block(start, word.masked(0)), start),
                          word.masked(word.size & 8), word.size);
}

// Returns the float with these bits, made negative. KenLM drops a log10 probability's sign bit, or uses it as a flag.
inline float negative_float(u32 bits) { return std::bit_cast<float>(bits | 1U << 31); }

// Reads the header of a KenLM binary, and then hands out the parts that follow it, in order. Each method throws
// FormatError if the file is too short or is damaged.
class File {
 public:
  enum Structure : u8 { kProbing, kRest, kTrie, kQuantisedTrie, kArrayTrie, kQuantisedArrayTrie };

  explicit File(Bytes bytes);

  Structure structure() const { return structure_; }
  bool is_trie() const { return structure_ >= kTrie; }
  const ModelFacts& facts() const { return facts_; }
  // Returns how many slots this file's hash tables have for so many entries.
  u64 slots_for(u64 entries) const;

  // Returns the address of the next `bytes` bytes, and moves past them.
  const u8* take(u64 bytes);
  // Returns the address of the next `bytes` bytes, without moving past them.
  const u8* peek(u64 bytes) const;
  u64 offset() const { return offset_; }
  // Checks that the list of words comes next, if the file has one, and notes how many `words` it must hold.
  void finish(u64 words);
  // Returns the words by id, each followed by a NUL, or nothing if the file leaves them out. Call `finish` first.
  std::string_view word_list() const;

 private:
  Bytes bytes_;
  u64 offset_ = 0;
  Structure structure_ = kProbing;
  float slots_an_entry_ = 0;
  bool has_words_ = false;
  u64 words_ = 0;
  ModelFacts facts_;
};

// Returns how many slots a hash table has for so many entries. The product is in single precision, as KenLM works it
// out.
inline u64 slots_for(u64 entries, float slots_an_entry) {
  return std::max(entries + 1, static_cast<u64>(slots_an_entry * static_cast<float>(entries)));
}

// Returns the header of a binary with so many n-grams of each length from 1. Its size is a multiple of eight bytes.
std::vector<u8> header_bytes(File::Structure structure, std::span<const u64> counts, float slots_an_entry,
                             bool has_words);

}  // namespace cnlm::kenlm
