#include "trained/estimates/walked_estimates.hpp"

#include <algorithm>

namespace cnlm {
namespace {

class WalkedEstimates final : public Estimates {
 public:
  WalkedEstimates(const Index& index, const BackoffMethod& method, const Runner& runner)
      : Estimates(index, method), unpacked_(index, runner) {}

  void for_each(size_t length, const Unpacked::NgramFilter& filter, Share share, const Runner& runner,
                const Visitor& visit) override;

 private:
  // Sets the weights of a batch that has only its words.
  void estimate(NgramBatch& batch, Share share) const;

  Unpacked unpacked_;
};

void WalkedEstimates::for_each(size_t length, const Unpacked::NgramFilter& filter, Share share, const Runner& runner,
                               const Visitor& visit) {
  // A batch's levels stay in the cache, and each thread gets enough batches to pay for starting it.
  constexpr size_t kBatchWords = 1 << 13;
  const size_t most_batches = 16 * size_t{runner.threads};
  std::vector<NgramBatch> batches;
  const auto finish = [&] {
    if (share != Share::kNone)
      runner.for_each(batches.size(), [&](size_t i, unsigned) { estimate(batches[i], share); });
    visit(batches);
    batches.clear();
  };
  const auto add = [&](std::span<const Word> ngram, u64 /*count*/) {
    if (batches.empty() || batches.back().words.size() >= kBatchWords) {
      if (batches.size() == most_batches) finish();
      batches.emplace_back().length = length;
    }
    batches.back().words.insert(batches.back().words.end(), ngram.begin(), ngram.end());
  };
  if (length == 1) {
    for (Word word = 0; word < index().vocabulary().size(); ++word) {
      if (!filter || filter({&word, 1}, index().rows_of(word).size())) add({&word, 1}, 0);
    }
  } else if (length <= index().totals().size()) {
    unpacked_.for_each_ngram(length, add, filter);
  }
  finish();
}

void WalkedEstimates::estimate(NgramBatch& batch, Share share) const {
  Walker walker;
  std::vector<Suffixes> after(batch.length + 1);  // The state after each prefix of the n-gram.
  std::vector<Level> levels;
  std::vector<size_t> ends;
  for (size_t i = 0; i < batch.size(); ++i) {
    // N-grams come sorted, so the prefixes that one shares with the last are still there.
    const auto ngram = batch.ngram(i);
    size_t known = i == 0 ? 0 : std::ranges::mismatch(ngram, batch.ngram(i - 1)).in1 - ngram.begin();
    for (; known + 1 < batch.length; ++known) walker.step(index(), after[known], ngram[known], after[known + 1]);
    const auto own = walker.step(index(), after[batch.length - 1], ngram.back(), after.back());
    require_intact(own.size() == batch.length, "the tree disagrees with its text");
    levels.insert(levels.end(), own.begin(), own.end());
    if (after.back().size() == batch.length) levels.push_back(after.back().back());
    ends.push_back(levels.size());
  }

  std::vector<Interpolation> steps(levels.size());
  method().interpolations(levels, steps);
  for (size_t i = 0, begin = 0; i < batch.size(); begin = ends[i++]) {
    const size_t end = begin + batch.length;
    if (share == Share::kOwnPart) {
      batch.weights.push_back({steps[end - 1].own});
      continue;
    }
    double probability = uniform_probability(index());
    for (size_t level = begin; level < end; ++level) probability = steps[level](probability);
    if (batch.ngram(i).back() == kBegin) probability = 1;  // lmplz gives <s> this probability too.
    batch.weights.push_back(Log10Weights::of(probability, end < ends[i] ? steps[end].backoff : 1));
  }
}

}  // namespace

std::unique_ptr<Estimates> walked_estimates(const Index& index, const BackoffMethod& method, const Runner& runner) {
  return std::make_unique<WalkedEstimates>(index, method, runner);
}

}  // namespace cnlm
