// The hash table of n-grams: its entries, and how they are placed. All of it is part of the file format.
//
// A bucket is a cache line of ten slots. A repeat takes two, and holds a value and a link. A unique takes one,
// and holds a position in the text, which proves the match. Both kinds of one n-gram have the same home, so
// the probe that ends a token's repeats has already fetched its unique.
#pragma once

#include <array>
#include <span>

#include "simd/search.hpp"
#include "store/array.hpp"
#include "util/hash.hpp"
#include "words/word.hpp"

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

// A run of a table's buckets, which may go round its end. The others read as empty.
struct BucketWindow {
  std::span<Bucket> buckets;
  size_t first;
  size_t table_size;

  size_t size() const { return table_size; }
  size_t place_of(size_t i) const { return i - first + (i < first ? table_size : 0); }
  Bucket* find(size_t i) const { return place_of(i) < buckets.size() ? &buckets[place_of(i)] : nullptr; }
};

inline const Bucket& bucket_at(const BucketWindow& window, size_t i) {
  static constexpr Bucket kEmpty{};
  const Bucket* const bucket = window.find(i);
  return bucket == nullptr ? kEmpty : *bucket;
}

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

  BucketFiller(std::span<Bucket> buckets, u32 links) : BucketFiller({buckets, 0, buckets.size()}, links) {}
  // Entries that go past the window are lost.
  BucketFiller(BucketWindow window, u32 links) : buckets_(window), links_(links) {}

  bool holds(u64 hash) const {
    return buckets_.place_of(Bucket::home(hash, buckets_.size())) < buckets_.buckets.size();
  }
  void prefetch(u64 hash) const { prefetch_line(buckets_.find(Bucket::home(hash, buckets_.size()))); }
  void add_repeat(u64 hash, u32 value, u32 link);
  void add_unique(u64 hash, u32 position);

  struct Found {
    u32* value;
    u32 link;
  };
  // The repeat must be there.
  Found find_repeat(u64 hash) const;
  // For a builder that numbers its links as it goes.
  void set_links(u32 links) { links_ = links; }
  void relink(u64 hash, u32 link) { find_repeat(hash).value[1] = link ^ Bucket::link_mask(hash); }

 private:
  // The first free slot, in the home bucket or after. The bucket is null if that is past the window.
  std::pair<Bucket*, unsigned> claim(u64 hash, u16 Bucket::* passed);

  BucketWindow buckets_;
  u32 links_;
};

// Calls `place` on the items whose hashes are wanted, once their buckets have had time to arrive.
template <class Item, class IsWanted, class Place>
void place_each(const BucketFiller& table, std::span<Item> items, IsWanted is_wanted, Place place) {
  constexpr size_t kAhead = 16;
  size_t count = 0;
  for (const Item item : items) {
    items[count] = item;
    count += is_wanted(item.hash) ? 1 : 0;
  }
  for (size_t i = 0; i < count + kAhead; ++i) {
    if (i < count) table.prefetch(items[i].hash);
    if (i >= kAhead) place(items[i - kAhead]);
  }
}

}  // namespace cnlm
