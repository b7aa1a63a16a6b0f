// Compares contexts of a packed text in full, in bounded time however long a match they share. The text can be read
// back from the index only if its rows are in this complete order.
//
// Long ties are settled by a *difference cover*: a periodic set of sample positions, such that stepping back equally
// from any two positions reaches a pair of samples within one period. The ranks of the samples' contexts then decide.
// Only periods of the text with no end of a sentence have samples, and the samples are ranked only if a tie needs it.
#pragma once

#include <atomic>
#include <mutex>

#include "building/packed_text.hpp"

namespace cnlm {

// The name of the samples' ranks on the scratch store, where the first job that needs them leaves them for the others.
inline constexpr const char* kSampleRanksInScratch = "sample_ranks";

// The order of the index's rows, as a comparison of places in the packed text.
class ContextOrder {
 public:
  // Returns the most bytes that the samples take, which is 0 if no sentence is long enough to need them.
  static u64 memory(const TextSize& size) { return size.has_long_sentences ? memory_for_samples(size.bytes) : 0; }

  // Orders the contexts of `text`, a packed text. The scratch store must outlive this object.
  ContextOrder(ScratchStore& scratch, Bytes text) : scratch_(scratch), text_(std::move(text)) {}

  const PackedText& text() const { return text_; }
  // Returns whether the context that ends at byte `a` sorts before the one that ends at byte `b`. Equal contexts sort
  // by position. Several threads may call this at once.
  bool less(u64 a, u64 b) const;

 private:
  class Samples;

  // Returns the memory that the samples of a packed text of `bytes` bytes are allowed.
  static u64 memory_for_samples(u64 bytes);
  // Sets `samples_` to the rank of each sampled text position among the others, in the sorted order of their contexts,
  // unless a thread already has. The ranks are read from the scratch store, or else worked out and left there.
  void rank_samples() const;

  ScratchStore& scratch_;
  PackedText text_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Samples> samples_;
  mutable std::atomic<bool> has_samples_ = false;  // Whether `samples_` is set, and so can be read without the mutex.
};

}  // namespace cnlm
