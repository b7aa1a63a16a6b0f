#include "hashing/buckets.hpp"

#include <algorithm>

namespace cnlm {

size_t BucketFiller::buckets_for(size_t repeats, size_t uniques) {
  // At most kPercentFull of the slots are used, and at most kPercentOfRepeats by repeats. Repeats are looked up most,
  // so they must seldom overflow their home bucket.
  constexpr size_t kPercentFull = 72;
  constexpr size_t kPercentOfRepeats = 64;
  const size_t slots = std::max((2 * repeats + uniques) * 100 / kPercentFull, 2 * repeats * 100 / kPercentOfRepeats);
  return slots / Bucket::kSlots + 1;
}

std::pair<Bucket*, unsigned> BucketFiller::claim(u64 hash, u16 Bucket::* passed) {
  for (size_t i = Bucket::home(hash, buckets_.size());; i = Bucket::after(i, buckets_.size())) {
    Bucket* const bucket = buckets_.find(i);
    if (bucket == nullptr) return {};
    const unsigned slot = portable::first_equal<Bucket::kSlots>(bucket, u16{0});
    if (slot < Bucket::kSlots) return {bucket, slot};
    bucket->*passed |= Bucket::passing_bit(hash);
  }
}

void BucketFiller::add_repeat(u64 hash, u32 value, u32 link) {
  const auto [bucket, slot] = claim(hash, &Bucket::repeats_passed);
  if (bucket == nullptr) return;
  const u32 tag = Bucket::repeat_tag(hash);
  std::memcpy(&bucket->tags[slot], &tag, sizeof(tag));
  bucket->values[slot] = value;
  bucket->values[slot + 1] = link ^ Bucket::link_mask(hash);
  if (find_repeat(hash).value != &bucket->values[slot])
    throw std::invalid_argument(
        "two n-grams have the same hash, so the fast layout would confuse them; use the compact one");
}

void BucketFiller::add_unique(u64 hash, u32 position) {
  const auto [bucket, slot] = claim(hash, &Bucket::uniques_passed);
  if (bucket == nullptr) return;
  bucket->tags[slot] = Bucket::unique_tag(hash);
  bucket->values[slot] = position;
}

BucketFiller::Found BucketFiller::find_repeat(u64 hash) const {
  const RepeatEntry repeat = cnlm::find_repeat(buckets_, hash, links_);
  require_intact(repeat.value != nullptr, "the tree disagrees with its text");
  return {const_cast<u32*>(repeat.value), repeat.link};
}

}  // namespace cnlm
