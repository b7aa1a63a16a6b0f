// Provides a compressed set of integers that answers many rank queries at once, without branching on the data.
//
// A page of 256 keys is split into 8 blocks, a block into 8 leaves, and a leaf into 4 keys. Each split is coded (see
// split.hpp) within the span of values that the split above gave it, so clusters are cheap. Keys are stored minus their
// rank, so a run of consecutive keys has span 0 and is nearly free.
//
// A page's bytes are the sizes of its first seven blocks, its Split8, and its blocks. A block starts at a whole byte,
// and is its Split8 followed by the Split4 of each leaf.
#pragma once

#include <functional>
#include <span>

#include "succinct/packed_ints.hpp"
#include "util/runner.hpp"

namespace cnlm {

// A read-only sorted set of 64-bit keys in a model file. A key's rank is the number of keys below it. Reading a damaged
// set may throw FormatError.
class KeySet {
 public:
  static constexpr u64 kKeyLimit = u64{1} << 58;  // The keys of a Source must be below this.
  static constexpr u32 kAbsent = ~u32{0};         // What `place` returns for a key that is not in the set.

  // A function `fill(first, keys)` that fills all of `keys` with a set's keys from rank `first` on. Keys must be
  // strictly increasing, and below kKeyLimit.
  using Source = std::function<void(size_t first, std::span<u64> keys)>;
  // Writes the set of the `size` keys that `fill` supplies. `fill` may be called on several threads at once.
  static void write(Writer& out, size_t size, const Source& fill, const Runner& runner);

  // Opens what `write` wrote. The reader's image must outlive the KeySet.
  explicit KeySet(Reader& in);

  size_t size() const { return size_; }
  // Calls `visit(rank, key)` on every key, in increasing order.
  void for_each(const std::function<void(size_t, u64)>& visit) const;
  // Answers the first `count` queries. A query's `rank` becomes the number of keys below its target, which the caller
  // must know to lie in [low, high], where low < high. If that rank is above `low`, the query's `remainder` is the
  // target minus the greatest key below the target.
  void answer(RankQueries& queries, size_t count) const;
  // Sets query number `query` to look for `key`. Call `answer` next, and then `place`.
  void ask(RankQueries& queries, size_t query, u64 key) const { queries.set(query, key + 1, 0, size_); }
  // Returns the rank of the key that `ask` looked for, or kAbsent if the set lacks that key. The set must have under
  // 2^32 keys.
  static u32 place(RankQueries& queries, size_t query) {
    return queries.remainder(query) == 1 ? static_cast<u32>(queries.rank(query) - 1) : kAbsent;
  }

  static constexpr size_t kMostSelected = 32;
  // Replaces each of at most kMostSelected ranks by the key that has that rank.
  void select(std::span<u64> ranks) const;

  // The stored arrays of a set, and the dimensions of its pages.
  struct Pages {
    // These three are the numbers of keys in a page, in a block and in a leaf.
    static constexpr u64 kKeys = 256;
    static constexpr u64 kBlockKeys = 32;
    static constexpr u64 kLeafKeys = 4;
    // A page begins with the sizes of its first seven blocks, a byte each.
    static constexpr u64 kSizeBytes = 7;
    // No query reads more than this many bytes from the start of a page, even a damaged page. So one check of bounds
    // covers a query, and this many zeros follow the last page.
    static constexpr u64 kReach = 2304;

    Array<u64> firsts;   // The first key of each page, and then the padding key that follows the last page.
    PackedInts offsets;  // Where each page starts in `bytes`.
    Array<u8> bytes;
  };
  using PageKeys = std::array<u64, Pages::kKeys>;

  // Returns the number of pages.
  size_t pages() const { return ceil_div(size_, Pages::kKeys); }
  // Returns the least key of a page. For page number `pages()`, returns a number above every key.
  u64 first_of_page(size_t page) const { return pages_.firsts[page]; }
  // Decodes a page into `keys`, and returns the part of `keys` that is in the set. That is all of it, unless the page
  // is the last and ends in padding.
  std::span<const u64> read_page(size_t page, PageKeys& keys) const;

  // The next three functions are the steps of `write`, for callers that encode a set's pages in separate jobs.
  //
  // Returns the padding key at `rank`, which is at least `size`, for filling up the last page of a set of `size` keys.
  // Padding keys are at least `limit`, which no query may pass and which must be at most 2^58 above the last key.
  static u64 padding(u64 rank, u64 size, u64 limit = kKeyLimit);
  // Appends the code of one page to `out`, which must be at a whole byte. Reads Pages::kKeys + 1 keys: the page's own,
  // and the first key of the next page.
  static void write_page(BitWriter& out, const u64* keys);
  // Writes a set of `size` keys whose pages are already encoded. `firsts` and `offsets` are as in Pages, and `pages`
  // holds the pages' bytes in order, in any number of parts.
  static void write(Writer& out, size_t size, std::span<const u64> firsts, std::span<const u64> offsets,
                    std::vector<Bytes> pages);

 private:
  Pages pages_;
  size_t size_;
};

}  // namespace cnlm
