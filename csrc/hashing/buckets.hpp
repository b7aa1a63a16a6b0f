// Defines the hash table of n-grams: its entries, and how they are placed and found. All of it is part of the file
// format.
//
// A bucket is a cache line of ten slots. The entry of a repeat takes two slots, and holds a 32-bit value and a link,
// which is an index into some array of the owner's. Backoff models store all their n-grams in that form. The entry of a
// unique takes one slot, and holds a position in the text, against which the match is proved.
//
// An n-gram has the same home bucket as either kind, so the probe that ends a token's repeats has already fetched its
// unique.
#pragma once

#include <array>
#include <span>

#include "simd/search.hpp"
#include "store/array.hpp"
#include "util/hash.hpp"
#include "words/word.hpp"

namespace cnlm {

// Returns the start of an n-gram's hash, from its last word. `hash_with_older` then adds the other words, right to
// left.
inline u64 hash_of_last(Word word) { return u64{word} << 32; }
// Returns the hash of the n-gram made by putting the word `older` before the n-gram whose hash is `hash`.
inline u64 hash_with_older(u64 hash, Word older) { return mix(hash, older); }

// One cache line of the hash table. Slots fill from the front, with repeats before uniques, so a repeat starts at an
// even slot.
struct Bucket {
  static constexpr unsigned kSlots = 10;
  static constexpr unsigned kPairs = kSlots / 2;  // The most repeats in a bucket.

  std::array<u16, kSlots> tags;  // Some bits of each entry's hash, or 0 if the slot is free.
  // These two masks record overflow. An entry that found this bucket full set its `passing_bit` in the mask for its
  // kind, and went on to the next bucket. A search stops here if its own bit is clear.
  u16 repeats_passed;
  u16 uniques_passed;
  std::array<u32, kSlots> values;  // A repeat's value and then its masked link, or a unique's position.

  // Returns the index of the first bucket to try for `hash`, in a hash table of `buckets` buckets.
  static size_t home(u64 hash, size_t buckets) { return scale_hash(hash, buckets); }
  // Returns the index of the bucket to try after `bucket`, wrapping round at the end.
  static size_t after(size_t bucket, size_t buckets) { return bucket + 1 == buckets ? 0 : bucket + 1; }
  // Returns the one bit, of 16, that stands for `hash` in `repeats_passed` and `uniques_passed`.
  static u16 passing_bit(u64 hash) { return static_cast<u16>(1U << (hash >> 1 & 15)); }
  // Returns the tag that fills a repeat's two slots. Each half is made odd, so that neither slot looks free.
  static u32 repeat_tag(u64 hash) { return static_cast<u32>(hash) | 0x00010001; }
  // Returns the tag for a unique's slot, made odd so that the slot does not look free.
  static u16 unique_tag(u64 hash) { return static_cast<u16>(hash | 1); }
  // Returns the mask that a repeat's link is XORed with when stored. A link that is read with another hash is then
  // almost surely out of range, which makes the link's unused bits part of the tag.
  static u32 link_mask(u64 hash) { return static_cast<u32>(hash * kGoldenRatio >> 32); }
};
static_assert(sizeof(Bucket) == 64);

// Returns bucket i. The overloads let one search work on a model file's array, a span in memory or a BucketWindow.
inline const Bucket& bucket_at(const Array<Bucket>& buckets, size_t i) { return buckets.element(i); }
inline const Bucket& bucket_at(std::span<const Bucket> buckets, size_t i) { return buckets[i]; }

// A run of consecutive buckets of a hash table, so that a large hash table can be built a part at a time. The run may
// wrap round the hash table's end.
struct BucketWindow {
  std::span<Bucket> buckets;  // The buckets in the window.
  size_t first;               // The index of `buckets[0]` in the whole hash table.
  size_t table_size;          // The number of buckets in the whole hash table.

  size_t size() const { return table_size; }
  // Returns the index in `buckets` of the hash table's bucket i, which is past their end if i is outside the window.
  size_t place_of(size_t i) const { return i - first + (i < first ? table_size : 0); }
  // Returns the hash table's bucket i, or null if that bucket is outside the window.
  Bucket* find(size_t i) const { return place_of(i) < buckets.size() ? &buckets[place_of(i)] : nullptr; }
};

// Returns the hash table's bucket i, or an empty bucket if i is outside the window.
inline const Bucket& bucket_at(const BucketWindow& window, size_t i) {
  static constexpr Bucket kEmpty{};
  const Bucket* const bucket = window.find(i);
  return bucket == nullptr ? kEmpty : *bucket;
}

// Calls `visit(bucket)` on the home bucket of `hash`, and on each later bucket that its entry may have overflowed to,
// until `visit` returns true. Returns whether it did. `passed` selects the overflow mask for the kind of entry. Throws
// FormatError if the search goes all the way round.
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

// The result of looking up a repeat.
struct RepeatEntry {
  const u32* value;  // Points at the value in its bucket, or is null if the repeat is absent.
  u32 link;          // The link, with its mask removed.
};

// Returns the entry of the repeat with this hash, whose `value` is null if there is none. `links` is the number of
// valid links: an entry matches only if its tag is right and its link is below `links`.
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

// Inserts entries into buckets that the caller owns, which must start as zeros and have room to spare. All the repeats
// must go in before the first unique.
class BucketFiller {
 public:
  // Returns the number of buckets that a hash table should have for these numbers of entries.
  static size_t buckets_for(size_t repeats, size_t uniques);

  // Prepares to fill a whole hash table, in which every link will be below `links`.
  BucketFiller(std::span<Bucket> buckets, u32 links) : BucketFiller({buckets, 0, buckets.size()}, links) {}
  // Prepares to fill one window of a hash table. Entries that start outside the window, or overflow it, are dropped.
  BucketFiller(BucketWindow window, u32 links) : buckets_(window), links_(links) {}

  // Returns whether the home bucket of `hash` is in the window.
  bool holds(u64 hash) const {
    return buckets_.place_of(Bucket::home(hash, buckets_.size())) < buckets_.buckets.size();
  }
  // Starts to fetch the home bucket of `hash` into the cache.
  void prefetch(u64 hash) const { prefetch_line(buckets_.find(Bucket::home(hash, buckets_.size()))); }
  // Inserts a repeat. Throws std::invalid_argument if a search for `hash` would find an earlier entry instead.
  void add_repeat(u64 hash, u32 value, u32 link);
  // Inserts a unique, with its position in the text.
  void add_unique(u64 hash, u32 position);

  // A repeat's entry: a pointer through which its value can be changed, and its link.
  struct Found {
    u32* value;
    u32 link;
  };
  // Returns the entry of a repeat that has been inserted. Throws FormatError if it is absent.
  Found find_repeat(u64 hash) const;
  // Sets the number of valid links, for a builder that numbers its links as it goes.
  void set_links(u32 links) { links_ = links; }
  // Changes the link of a repeat that has been inserted.
  void relink(u64 hash, u32 link) { find_repeat(hash).value[1] = link ^ Bucket::link_mask(hash); }

 private:
  // Returns the bucket and index of the first free slot in the home bucket of `hash` or after it, and marks the
  // `passed` mask of each full bucket on the way. The bucket is null if the search leaves the window.
  std::pair<Bucket*, unsigned> claim(u64 hash, u16 Bucket::* passed);

  BucketWindow buckets_;
  u32 links_;
};

// Calls `place(item)`, in order, on each item for which `is_wanted(item.hash)` is true. Each item's bucket in `filler`
// is prefetched some items earlier. Overwrites the front of `items` with the wanted items.
template <class Item, class IsWanted, class Place>
void place_each(const BucketFiller& filler, std::span<Item> items, IsWanted is_wanted, Place place) {
  constexpr size_t kAhead = 16;  // How many items the prefetching runs ahead.
  size_t count = 0;
  for (const Item item : items) {
    items[count] = item;
    count += is_wanted(item.hash) ? 1 : 0;
  }
  for (size_t i = 0; i < count + kAhead; ++i) {
    if (i < count) filler.prefetch(items[i].hash);
    if (i >= kAhead) place(items[i - kAhead]);
  }
}

}  // namespace cnlm
