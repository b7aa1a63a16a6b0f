// A compressed set of integers that answers many rank queries at once, without branching on the data.
//
// A page of 256 keys is split into 8 blocks, a block into 8 leaves, and a leaf into 4 keys. Each split
// is coded within the span that the level above gave it, so clusters are cheap and runs nearly free.
// Keys are stored less their rank, which is why a run has span 0.
#pragma once

#include <functional>
#include <span>

#include "simd/columns.hpp"
#include "succinct/packed_ints.hpp"
#include "util/runner.hpp"

namespace cnlm {

class RankQueries {
 public:
  enum Column : u8 { kTarget, kLow, kHigh, kOffset, kSpan, kColumns };

  // Drops the earlier queries.
  void reserve(size_t count) { columns_.reserve(count); }

  // Asks how many keys lie below `target`. The answer must be in [low, high], where low < high < 2^32.
  void set(size_t query, u64 target, u64 low, u64 high) {
    *columns_[query][kTarget] = target;
    *columns_[query][kLow] = low;
    *columns_[query][kHigh] = high;
  }

  // The same for two targets, as queries `first`, which must be even, and the next.
  void set_range(size_t first, u64 from, u64 to, u64 low, u64 high) {
    const auto query = columns_[first];
    query[kTarget][0] = from;
    query[kTarget][1] = to;
    query[kLow][0] = query[kLow][1] = low;
    query[kHigh][0] = query[kHigh][1] = high;
  }

  std::pair<u32, u32> range(size_t first) {
    const u64* ranks = columns_[first][kLow];
    return {static_cast<u32>(ranks[0]), static_cast<u32>(ranks[1])};
  }
  u64 rank(size_t query) { return *columns_[query][kLow]; }
  // Whether `target - 1` is a key.
  bool follows_key(size_t query) { return *columns_[query][kTarget] == 1; }

  Columns<kColumns>& columns() { return columns_; }

 private:
  Columns<kColumns> columns_;
};

class KeySet {
 public:
  static constexpr u64 kKeyLimit = u64{1} << 58;

  // `fill(first, keys)` supplies the keys from rank `first` on: strictly rising, and below kKeyLimit.
  using Source = std::function<void(size_t first, std::span<u64> keys)>;
  static void write(Writer& out, size_t size, const Source& fill, const Runner& runner);

  explicit KeySet(Reader& in);

  size_t size() const { return size_; }
  // Calls `visit(rank, key)` on every key, in order.
  void for_each(const std::function<void(size_t, u64)>& visit) const;
  void answer(RankQueries& queries, size_t count) const;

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

 private:
  Pages pages_;
  size_t size_;
};

}  // namespace cnlm
