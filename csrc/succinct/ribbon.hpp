// Provides a map from keys to short strings of bits that stores neither the keys nor the strings' lengths, and so takes
// little more space than the strings themselves. Asking for a key that is not in the map gives arbitrary bits.
//
// Each key has a start in one array of bits, and six taps, which are offsets of under 64 bits from there. The key's
// string is the XOR of the array read from each tap. Every bit of every string is thus a linear equation over GF(2),
// and the builder solves them all. That is quick because each equation lies within a narrow band, as in the ribbon
// filters of Dillinger and Walzer (2021). ribbon.inl has the exact rule, and reads a string.
//
// Keys are grouped into buckets of consecutive numbers. A bucket's keys start within its own stretch of the array,
// which is a little longer than their strings together. That length also seeds their starts and taps, so a builder that
// finds no solution simply tries a longer stretch.
#pragma once

#include <vector>

#include "succinct/packed_ints.hpp"
#include "util/runner.hpp"

namespace cnlm {

// A read-only ribbon in a model file.
struct Ribbon {
  static constexpr unsigned kLongestString = 26;  // One read gives 57 bits, of which the taps may skip 31.
  static constexpr unsigned kLeastBucketBits = 5;
  static constexpr unsigned kMostBucketBits = 10;
  // Buckets form segments, which share no bit and so can be solved on different threads.
  static constexpr u64 kBucketsASegment = 128;
  static constexpr u64 kReach = 12;  // Reading a string touches this many bytes from the byte of its start.

  // A key with its string, which is the low `length` bits of `bits`.
  struct Entry {
    u64 key;
    u32 bits;
    u32 length;
  };

  // Makes a Ribbon, a batch of entries at a time. The result does not depend on the number of threads.
  class Builder {
   public:
    // Keys will be below `keys`, which must be below 2^36. `total_length` is about that of all the strings together,
    // and only sets the size of a bucket.
    Builder(u64 keys, u64 total_length, const Runner& runner);
    // Adds an entry, whose key must be above all those before.
    void add(const Entry& entry);
    void write(Writer& out) &&;

   private:
    // Solves the waiting entries and every bucket before `end_bucket`, and appends the result.
    void solve_waiting(u64 end_bucket);

    const Runner& runner_;
    unsigned bucket_bits_ = kMostBucketBits;
    u64 buckets_;
    u64 solved_buckets_ = 0;
    std::vector<Entry> waiting_;
    Buffer<u64> starts_;
    Buffer<u8> bytes_;
  };

  // Opens what a Builder wrote. The reader's image must outlive the Ribbon.
  explicit Ribbon(Reader& in)
      : bucket_bits(static_cast<unsigned>(in.number(kLeastBucketBits, kMostBucketBits))),
        starts(in),
        bytes(in.array<u8>()) {}

  unsigned bucket_bits;  // A key's bucket is the key without this many low bits.
  PackedInts starts;     // The bit at which each bucket's stretch starts, and after each segment where its last ends.
  Array<u8> bytes;
};

}  // namespace cnlm
