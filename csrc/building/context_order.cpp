#include "building/context_order.hpp"

#include <numeric>

namespace cnlm {

// The difference cover, and the ranks of its samples. The text is cut into blocks of one period, which is `root`
// squared bytes. A block's samples are its first `root` bytes, and every `root`th byte after those.
class ContextOrder::Samples {
 public:
  static constexpr u32 kNone = ~u32{0};

  // Chooses the shortest period whose samples can be ranked within `memory` bytes.
  Samples(const PackedText& text, u64 memory) : text_(text) {
    constexpr u64 kBytesASample = 16;       // An allowance for the arrays of `rank`.
    constexpr unsigned kLeastRootBits = 4;  // A period of 256 bytes.
    for (root_bits_ = kLeastRootBits;; ++root_bits_) {
      find_blocks();
      if (size() * kBytesASample <= memory && size() < kNone) break;
    }
  }

  // Makes `less` use these ranks, which `rank` worked out in this process or another.
  void set_ranks(Bytes ranks) { ranks_ = (stored_ = std::move(ranks)).as<u32>().data(); }

  // Returns each sample's rank in the order of their contexts. The method is prefix doubling: samples that tie on their
  // last `known` bytes are sorted by the ranks of the samples that lie `known` bytes earlier.
  Buffer<u32> rank() {
    Buffer<u32> ranks(size());
    ranks_ = ranks.data();
    std::vector<u32> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<bool> is_first(size());
    std::vector<std::pair<u32, u32>> ties{{0, static_cast<u32>(size())}};
    for (u64 known = 0; !ties.empty(); known = std::max(period(), 2 * known)) {
      const auto is_less = [&](u32 first, u32 second) {
        const u64 a = position_of(first) - known;
        const u64 b = position_of(second) - known;
        if (a == b) return false;
        return known > 0 && has(a) && has(b) ? rank_at(a) < rank_at(b) : text_.compare(a, b, period()) < 0;
      };
      for (const auto& [begin, end] : std::exchange(ties, {})) {
        std::sort(order.begin() + begin, order.begin() + end, is_less);
        for (u32 i = begin + 1; i < end; ++i) is_first[i] = is_less(order[i - 1], order[i]);
        for (u32 first = begin, i = begin; i < end; ++i) {
          if (is_first[i]) first = i;
          ranks[order[i]] = first;
          if (i > first && (i + 1 == end || is_first[i + 1])) ties.emplace_back(first, i + 1);
        }
      }
    }
    return ranks;
  }

  // Returns whether the context that ends at byte `a` sorts before the one at `b`, by comparing bytes back to a pair of
  // samples and then those samples' ranks.
  bool less(u64 a, u64 b) const {
    // The first step brings both positions to places in the cover. A block without samples holds the end of a sentence,
    // which decides the comparison, so the loop goes round only a few times.
    for (u64 step = (a - ((a - b) & (root() - 1))) & (period() - 1);; step = period()) {
      if (const int order = text_.compare(a, b, step); order != 0) return order < 0;
      a -= step;
      b -= step;
      if (has(a) && has(b)) return rank_at(a) < rank_at(b);
    }
  }

 private:
  u64 root() const { return u64{1} << root_bits_; }
  u64 period() const { return root() << root_bits_; }
  // Returns the number of samples in a block that has any.
  u64 in_a_block() const { return 2 * root() - 1; }
  u64 size() const { return blocks_.size() * in_a_block(); }

  // Lists the whole blocks that hold no end of a sentence, which are the blocks that get samples.
  void find_blocks() {
    blocks_.clear();
    numbers_.assign(text_.last() / period() + 1, kNone);
    for (u32 block = 0; block + 1 < numbers_.size(); ++block) {
      if (std::memchr(text_.data() + block * period(), PackedText::kEndByte, period()) != nullptr) continue;
      numbers_[block] = static_cast<u32>(blocks_.size());
      blocks_.push_back(block);
    }
  }

  // Returns the offset in the text of the sample with this number.
  u64 position_of(u32 sample) const {
    const u32 place = sample % static_cast<u32>(in_a_block());
    return blocks_[sample / static_cast<u32>(in_a_block())] * period() +
           (place < root() ? place : (place + 1 - root()) * root());
  }
  // Returns whether the block that holds `position` has samples.
  bool has(u64 position) const { return numbers_[position >> 2 * root_bits_] != kNone; }
  // Returns the rank of the sample at `position`, which must be a sample.
  u32 rank_at(u64 position) const {
    const u64 offset = position & (period() - 1);
    return ranks_[numbers_[position >> 2 * root_bits_] * in_a_block() +
                  (offset < root() ? offset : root() - 1 + (offset >> root_bits_))];
  }

  const PackedText& text_;
  unsigned root_bits_ = 0;
  std::vector<u32> blocks_;   // The blocks that have samples, in order.
  std::vector<u32> numbers_;  // For each block of the text, its place in `blocks_`, or kNone.
  Bytes stored_;              // Keeps alive the ranks that `set_ranks` was given.
  const u32* ranks_ = nullptr;
};

u64 ContextOrder::memory_for_samples(u64 bytes) {
  // More memory buys a shorter period, and so quicker comparisons. A small text can afford more for its size.
  constexpr u64 kMostBase = 8 << 20;
  const u64 base = std::min(2 * bytes, kMostBase);
  const u64 share_of_text = bytes / 16;
  return base + share_of_text;
}

void ContextOrder::rank_samples() const {
  const std::scoped_lock lock(mutex_);
  if (has_samples_) return;
  const auto samples = std::make_shared<Samples>(text_, memory_for_samples(text_.last()));
  if (!scratch_.has(kSampleRanksInScratch)) scratch_.put(kSampleRanksInScratch, Bytes::own(samples->rank()));
  samples->set_ranks(scratch_.whole(kSampleRanksInScratch));
  samples_ = samples;
  has_samples_ = true;
}

bool ContextOrder::less(u64 a, u64 b) const {
  // Ranking the samples is costly, so it is put off until two contexts tie on so many bytes.
  constexpr u64 kBytesWorthComparing = 4096;
  if (a == b) return false;
  const bool has_samples = has_samples_;
  if (const int order = text_.compare(a, b, has_samples ? 1 : kBytesWorthComparing); order != 0) return order < 0;
  if (!has_samples) rank_samples();
  return samples_->less(a, b);
}

}  // namespace cnlm
