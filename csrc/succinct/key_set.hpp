// A compressed set of integers that answers many rank queries at once, without branching on the data.
//
// A page of 256 keys is split into 8 blocks, a block into 8 leaves, and a leaf into 4 keys. Each split
// is coded within the span that the level above gave it, so clusters are cheap and runs nearly free.
// Keys are stored less their rank, which is why a run has span 0.
#pragma once

#include <functional>
#include <span>

#include "succinct/packed_ints.hpp"
#include "util/runner.hpp"

namespace cnlm {

class KeySet {
 public:
  static constexpr u64 kKeyLimit = u64{1} << 58;
  static constexpr u32 kAbsent = ~u32{0};

  // `fill(first, keys)` supplies the keys from rank `first` on: strictly rising, and below kKeyLimit.
  using Source = std::function<void(size_t first, std::span<u64> keys)>;
  static void write(Writer& out, size_t size, const Source& fill, const Runner& runner);

  explicit KeySet(Reader& in);

  size_t size() const { return size_; }
  // Calls `visit(rank, key)` on every key, in order.
  void for_each(const std::function<void(size_t, u64)>& visit) const;
  // Finds how many keys lie below each target. That must be in [low, high], where low < high.
  void answer(RankQueries& queries, size_t count) const;
  // In a set of under 2^32, these look for one key, and read the answer: the key's rank, or kAbsent.
  void ask(RankQueries& queries, size_t query, u64 key) const { queries.set(query, key + 1, 0, size_); }
  static u32 place(RankQueries& queries, size_t query) {
    return queries.remainder(query) == 1 ? static_cast<u32>(queries.rank(query) - 1) : kAbsent;
  }

  struct Pages {
    static constexpr u64 kKeys = 256;
    static constexpr u64 kBlockKeys = 32;
    static constexpr u64 kLeafKeys = 4;
    // A page begins with the sizes of its first seven blocks, a byte each.
    static constexpr u64 kSizeBytes = 7;
    // No query reads further than this into a page, whatever its bytes say.
    static constexpr u64 kReach = 2304;

    Array<u64> firsts;  // The first key of each page, and one past the last page.
    PackedInts offsets;
    Array<u8> bytes;
  };
  using PageKeys = std::array<u64, Pages::kKeys>;

  size_t pages() const { return ceil_div(size_, Pages::kKeys); }
  u64 first_of_page(size_t page) const { return pages_.firsts[page]; }
  // Without the padding.
  std::span<const u64> read_page(size_t page, PageKeys& keys) const;

  // The steps of `write`, for a set that is made a chunk at a time. Keys past its size are padding, from a limit that
  // no query reaches and that is at most 2^58 above the last key.
  static u64 padding(u64 rank, u64 size, u64 limit = kKeyLimit);
  // It also reads the first key of the next page.
  static void write_page(BitWriter& out, const u64* keys);
  static void write(Writer& out, size_t size, std::span<const u64> firsts, std::span<const u64> offsets,
                    std::vector<Bytes> pages);

 private:
  Pages pages_;
  size_t size_;
};

}  // namespace cnlm
