// A compressed set of integers that answers rank queries without a data-dependent branch.
//
// A page of 256 keys is split into 8 blocks, a block into 8 leaves, and a leaf into 4 keys. Each split
// is coded within the span that the level above gave it, so clusters are cheap and runs nearly free.
// Keys are stored less their rank, which is why a run has span 0.
#pragma once

#include <functional>
#include <span>

#include "succinct/packed_ints.hpp"
#include "succinct/split.hpp"
#include "util/runner.hpp"

namespace cnlm {

class KeySet {
 public:
  static constexpr u64 kKeyLimit = u64{1} << 58;
  static constexpr u64 kPageKeys = 256;

  // `fill(first, keys)` supplies the keys from rank `first` on: strictly rising, and below kKeyLimit.
  using Source = std::function<void(size_t first, std::span<u64> keys)>;
  static void write(Writer& out, size_t size, const Source& fill, const Runner& runner);

  explicit KeySet(Reader& in);

  size_t size() const { return size_; }
  // Calls `visit(rank, key)` on every key, in order.
  void for_each(const std::function<void(size_t, u64)>& visit) const;

  // A rank query under way. It goes through find_pages, enter_page, enter_block and finish. Each step
  // prefetches for the next, so that a caller who takes many queries a step at a time overlaps their misses.
  struct Probe {
    u64 target;  // The key; later, its distance from the first key of the page or block.
    u64 rank;    // The page; later, the rank of that first key.
    u64 span;
    const u8* bytes;
  };

  struct Rank {
    u64 below;      // The number of keys less than the target.
    bool adjacent;  // Whether `target - 1` is a key.
  };

  // Every answer must lie in [low, high], where low < high.
  template <size_t Count>
  void find_pages(std::span<Probe, Count> probes, u64 low, u64 high) const {
    require_intact(low < high, "a range of keys is empty");
    const u64 first_page = low / kPageKeys;
    u64 pages = (high - 1) / kPageKeys - first_page + 1;
    const u64* firsts = firsts_.at(first_page, pages);
    std::array<u64, Count> found{};
    while (pages > 1) {
      const u64 half = pages / 2;
      for (size_t i = 0; i < Count; ++i) found[i] += firsts[found[i] + half] < probes[i].target ? half : 0;
      pages -= half;
    }
    for (size_t i = 0; i < Count; ++i) probes[i].rank = first_page + found[i];
  }

  void enter_page(Probe& probe) const {
    const u64* bounds = firsts_.at(probe.rank, 2);
    probe.bytes = bytes_.at(offsets_[probe.rank], kPageReach);
    __builtin_prefetch(probe.bytes);
    probe.span = bounds[1] - bounds[0] - kPageKeys;
    probe.target = std::min(std::max(probe.target, bounds[0]), bounds[1]) - bounds[0];
    probe.rank *= kPageKeys;
  }

  template <class Cpu>
  static void enter_block(Cpu cpu, Probe& probe) {
    const Part block = find_part<kBlockKeys>(cpu, probe.bytes + kSizeBytes, probe.span, probe.target);
    const u64 skipped = sum_of_bytes(low_bits(load<u64>(probe.bytes), 8 * static_cast<unsigned>(block.index)));
    probe.bytes += first_block_offset(probe.span) + skipped;
    __builtin_prefetch(probe.bytes);
    __builtin_prefetch(probe.bytes + 31);
    probe.span = block.span;
    probe.target -= block.start + block.index * kBlockKeys;
    probe.rank += block.index * kBlockKeys;
  }

  template <class Cpu>
  static Rank finish(Cpu cpu, const Probe& probe) {
    const Part leaf = find_part<kLeafKeys>(cpu, probe.bytes, probe.span, probe.target);
    const u64 target = probe.target - leaf.start - leaf.index * kLeafKeys;
    const Split4::Bounds keys = Split4::read(probe.bytes, leaf.leaf_bit, leaf.span);
    Rank rank{probe.rank + leaf.index * kLeafKeys, false};
#pragma GCC unroll 4
    for (u64 i = 0; i < kLeafKeys; ++i) {
      rank.below += keys[i] + i < target ? 1 : 0;
      rank.adjacent |= keys[i] + i + 1 == target;
    }
    return rank;
  }

  // All the steps after find_pages.
  template <class Cpu>
  void resolve(Cpu cpu, std::span<Probe> probes, Rank* ranks) const {
    for (Probe& probe : probes) enter_page(probe);
    for (Probe& probe : probes) enter_block(cpu, probe);
    for (const Probe& probe : probes) *ranks++ = finish(cpu, probe);
  }

 private:
  static constexpr unsigned kBlockKeys = 32;
  static constexpr unsigned kLeafKeys = 4;
  // A page begins with the sizes of its first seven blocks, a byte each.
  static constexpr unsigned kSizeBytes = 7;
  // No query reads further than this into a page, whatever its bytes say.
  static constexpr size_t kPageReach = 2304;

  static u64 first_block_offset(u64 page_span) {
    return kSizeBytes + ceil_div(Split8::size_in_bits(bits_for(page_span)), 8);
  }
  static u64 sum_of_bytes(u64 bytes) {
    constexpr u64 kEven = 0x00FF00FF00FF00FF;
    return ((bytes & kEven) + ((bytes >> 8) & kEven)) * 0x0001000100010001 >> 48;
  }
  static void write_page(BitWriter& out, const u64* keys);

  Array<u64> firsts_;  // The first key of each page, and one past the last page.
  PackedInts offsets_;
  Array<u8> bytes_;
  size_t size_;
};

}  // namespace cnlm
