#include "ngrams/stream.hpp"

namespace cnlm {
namespace {

// A round has enough batches to pay for starting its threads, and takes only a few megabytes.
constexpr u64 kNgramsPerBatch = 1 << 11;
constexpr u64 kBatchesPerRound = 32;

}  // namespace

void write_batches(size_t length, u64 count, const std::function<void(u64 begin, u64 end, NgramBatch& batch)>& fill,
                   NgramSink& sink, const Runner& runner) {
  for (u64 first = 0; first < count; first += kBatchesPerRound * kNgramsPerBatch) {
    std::vector<NgramBatch> batches(std::min(kBatchesPerRound, ceil_div(count - first, kNgramsPerBatch)));
    runner.for_each(batches.size(), [&](size_t i, unsigned /*worker*/) {
      const u64 begin = first + i * kNgramsPerBatch;
      NgramBatch batch{length};
      fill(begin, std::min(count, begin + kNgramsPerBatch), batch);
      batches[i] = std::move(batch);
    });
    sink.add(batches);
  }
}

void NgramBatcher::add(std::span<const Word> ngram, Log10Weights weights) {
  if (batches_.empty() || batches_.back().weights.size() == kNgramsPerBatch) {
    if (batches_.size() == kBatchesPerRound) flush();
    batches_.push_back({ngram.size()});
  }
  batches_.back().words.insert(batches_.back().words.end(), ngram.begin(), ngram.end());
  batches_.back().weights.push_back(weights);
}

void NgramBatcher::flush() {
  if (!batches_.empty()) sink_.add(batches_);
  batches_.clear();
}

}  // namespace cnlm
