// The complete order of contexts, in bounded time however much of them is alike. The text can be read back from the
// index only if the order is complete.
//
// Any two positions come to a pair of samples within one period (a difference cover), so ranking the samples settles
// all. Only stretches of a period with no end of a sentence have samples, and they are ranked only if a tie needs it.
#pragma once

#include <atomic>
#include <mutex>

#include "building/packed_text.hpp"

namespace cnlm {

inline constexpr const char* kSampleRanksInScratch = "sample_ranks";

class ContextOrder {
 public:
  static u64 memory(const TextSize& size) { return size.has_long_sentences ? memory_for_samples(size.bytes) : 0; }

  ContextOrder(ScratchStore& scratch, Bytes text) : scratch_(scratch), text_(std::move(text)) {}

  const PackedText& text() const { return text_; }
  // Of the contexts that end at two bytes. Threads may call it at once.
  bool less(u64 a, u64 b) const;

 private:
  class Samples;

  static u64 memory_for_samples(u64 bytes);
  void rank_samples() const;

  ScratchStore& scratch_;
  PackedText text_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Samples> samples_;
  mutable std::atomic<bool> has_samples_ = false;
};

}  // namespace cnlm
