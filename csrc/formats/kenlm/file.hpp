// What all of KenLM's binaries share: the header, the hash of words, and the words at the end.
#pragma once

#include "backoff/backoff_model.hpp"
#include "store/bytes.hpp"
#include "util/hash.hpp"

namespace cnlm::kenlm {

// MurmurHash64A, with a seed of 0.
inline u64 hash_of_word(std::string_view spelling) {
  constexpr u64 kFactor = 0xC6A4A7935BD1E995;
  const auto fold = [](u64 value) { return value ^ value >> 47; };
  u64 hash = spelling.size() * kFactor;
  for (; spelling.size() >= 8; spelling.remove_prefix(8))
    hash = (hash ^ fold(load<u64>(spelling.data()) * kFactor) * kFactor) * kFactor;
  if (!spelling.empty()) hash = (hash ^ pack_short(spelling)) * kFactor;
  return fold(fold(hash) * kFactor);
}

// A probability's sign bit is not stored, or is used for something else.
inline float negative_float(u32 bits) { return std::bit_cast<float>(bits | 1U << 31); }

// Hands out the parts that follow the header, in order.
class File {
 public:
  enum Structure : u8 { kProbing, kRest, kTrie, kQuantisedTrie, kArrayTrie, kQuantisedArrayTrie };

  explicit File(Bytes bytes);

  Structure structure() const { return structure_; }
  bool is_trie() const { return structure_ >= kTrie; }
  const BackoffFacts& facts() const { return facts_; }
  // How many slots a hash table of so many entries has.
  u64 slots_for(u64 entries) const;

  const u8* take(u64 bytes);
  // The same, but they are left to be taken.
  const u8* peek(u64 bytes) const;
  u64 offset() const { return offset_; }
  // After the last part.
  void finish(u64 words);
  std::string_view word_list() const;

 private:
  Bytes bytes_;
  u64 offset_ = 0;
  Structure structure_ = kProbing;
  float slots_an_entry_ = 0;
  bool has_words_ = false;
  u64 words_ = 0;
  BackoffFacts facts_;
};

}  // namespace cnlm::kenlm
