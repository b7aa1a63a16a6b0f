// The hash table of n-grams: its entries, and how they are placed. All of it is part of the file format.
//
// A bucket is a cache line of ten slots. A repeat takes two, and holds a value and a link. A unique takes one,
// and holds a position in the text, which proves the match. Both kinds of one n-gram have the same home, so
// the probe that ends a token's repeats has already fetched its unique.
#pragma once

#include <array>
#include <span>

#include "index/word.hpp"
#include "simd/search.hpp"
#include "store/array.hpp"
#include "util/hash.hpp"

namespace cnlm {

// An n-gram's hash grows from its last word leftwards.
inline u64 hash_of_last(Word word) { return u64{word} << 32; }
inline u64 hash_with_older(u64 hash, Word older) { return mix(hash, older); }

struct Bucket {
  static constexpr unsigned kSlots = 10;
  static constexpr unsigned kPairs = kSlots / 2;

  std::array<u16, kSlots> tags;  // 0 if the slot is free.
  // An entry that found this bucket full set its bit here, and went on to the next.
  u16 repeats_passed;
  u16 uniques_passed;
  std::array<u32, kSlots> values;

  static size_t home(u64 hash, size_t buckets) { return scale_hash(hash, buckets); }
  static size_t after(size_t bucket, size_t buckets) { return bucket + 1 == buckets ? 0 : bucket + 1; }
  static u16 passing_bit(u64 hash) { return static_cast<u16>(1U << (hash >> 1 & 15)); }
  static u32 repeat_tag(u64 hash) { return static_cast<u32>(hash) | 0x00010001; }
  static u16 unique_tag(u64 hash) { return static_cast<u16>(hash | 1); }
  // Links are stored under this mask, so that one read with another hash is almost surely out of range.
  // That makes their unused bits part of the tag.
  static u32 link_mask(u64 hash) { return static_cast<u32>(hash * kGoldenRatio >> 32); }
};
static_assert(sizeof(Bucket) == 64);

inline const Bucket& bucket_at(const Array<Bucket>& buckets, size_t i) { return buckets.element(i); }
inline const Bucket& bucket_at(std::span<const Bucket> buckets, size_t i) { return buckets[i]; }

// Calls `visit` on the home bucket, and on the later ones that such an entry may have gone to, until it is true.
template <class Buckets, class Visit>
[[gnu::always_inline]] inline bool search_buckets(const Buckets& buckets, u64 hash, u16 Bucket::* passed, Visit visit) {
  const size_t size = buckets.size();
  for (size_t i = Bucket::home(hash, size), tries = 0; tries <= size; i = Bucket::after(i, size), ++tries) {
    const Bucket& bucket = bucket_at(buckets, i);
    if (visit(bucket)) return true;
    if ((bucket.*passed & Bucket::passing_bit(hash)) == 0) return false;
  }
  throw_damaged("the n-gram table has no free slot");
}

struct RepeatEntry {
  const u32* value;  // Null if it is absent.
  u32 link;
};

template <class Buckets>
[[gnu::always_inline]] inline RepeatEntry find_repeat(const Buckets& buckets, u64 hash, size_t links) {
  const u32 tag = Bucket::repeat_tag(hash);
  RepeatEntry repeat{};
  const bool found = search_buckets(buckets, hash, &Bucket::repeats_passed, [&](const Bucket& bucket) {
    for (unsigned slot = 2 * portable::first_equal<Bucket::kPairs>(&bucket, tag); slot < Bucket::kSlots; slot += 2) {
      repeat = {&bucket.values[slot], bucket.values[slot + 1] ^ Bucket::link_mask(hash)};
      if (load<u32>(&bucket.tags[slot]) == tag && repeat.link < links) return true;
    }
    return false;
  });
  return found ? repeat : RepeatEntry{};
}

// Fills buckets. All the repeats go in before the first unique.
class BucketFiller {
 public:
  static size_t buckets_for(size_t repeats, size_t uniques);

  BucketFiller(std::span<Bucket> buckets, u32 links) : buckets_(buckets), links_(links) {}

  void prefetch(u64 hash) const { prefetch_line(&buckets_[Bucket::home(hash, buckets_.size())]); }
  void add_repeat(u64 hash, u32 value, u32 link);
  void add_unique(u64 hash, u32 position);

  struct Found {
    u32* value;
    u32 link;
  };
  // The repeat must be there. Threads may find repeats and set their values at once.
  Found find_repeat(u64 hash) const;
  // For a builder that numbers its links as it goes.
  void set_links(u32 links) { links_ = links; }
  void relink(u64 hash, u32 link) { find_repeat(hash).value[1] = link ^ Bucket::link_mask(hash); }

 private:
  // The first free slot, in the home bucket or after.
  std::pair<Bucket*, unsigned> claim(u64 hash, u16 Bucket::* passed);

  std::span<Bucket> buckets_;
  u32 links_;
};

}  // namespace cnlm
