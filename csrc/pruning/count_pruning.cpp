#include "pruning/count_pruning.hpp"

#include <algorithm>
#include <string>

#include "words/spellings.hpp"

namespace cnlm {

void interpolate_list(NgramLists& lists, size_t length, const CountPruning& pruning) {
  const auto contexts = lists[length - 1];
  for (const ListedNgram& ngram : lists[length]) {
    double& left_over = contexts[ngram.context].backoff;
    left_over = std::max(0.0, left_over - ngram.probability);
  }
  if (length > 1) {
    for (ListedNgram& ngram : lists[length])
      ngram.probability += contexts[ngram.context].backoff * contexts[ngram.suffix].probability;
    return;
  }
  const auto words = static_cast<double>(std::max<u64>(pruning.padded_vocabulary, lists[1].size() - 1));
  for (ListedNgram& unigram : lists[1]) {
    const double share = pruning.interpolates_unigrams ? 1 / words : unigram.word == kUnknown ? 1 : 0;
    unigram.probability = unigram.word == kBegin ? 1 : unigram.probability + contexts[0].backoff * share;
  }
}

bool CountPruning::changes_nothing() const {
  return std::ranges::count(thresholds, u64{0}) == std::ssize(thresholds) && allowed_words.empty() &&
         padded_vocabulary == 0 && interpolates_unigrams;
}

// A prefix is at least as common as its n-gram, so this length's threshold can rule out prefixes too.
Unpacked::NgramFilter CountPruning::filter(size_t length) const {
  return [this, length, threshold = thresholds[length - 1]](std::span<const Word> ngram, u64 count) {
    const Word word = ngram.back();
    if (word <= kEnd) return length == 1 || count > threshold;
    return (count > threshold || threshold == 0) && (allowed_words.empty() || allowed_words[word]);
  };
}

NgramLists prune_by_count(Estimates& estimates, const CountPruning& pruning, const Runner& runner) {
  NgramLists lists;
  for (size_t length = 1; length <= pruning.thresholds.size(); ++length) {
    lists.begin_list();
    estimates.for_each(length, pruning.filter(length), Estimates::Share::kOwnPart, runner,
                       [&](std::span<const NgramBatch> batches) {
                         for (const NgramBatch& batch : batches) {
                           for (size_t i = 0; i < batch.size(); ++i) {
                             lists.add(batch.ngram(i)).probability = batch.weights[i].probability;
                           }
                         }
                         runner.report("pruning " + std::to_string(length) + "-grams", lists[length].size(), 0);
                       });
    interpolate_list(lists, length, pruning);
  }
  return lists;
}

void write_pruned_by_count(Estimates& estimates, const CountPruning& pruning, NgramSink& sink, const Runner& runner) {
  if (pruning.changes_nothing()) return estimates.write_to(pruning.thresholds.size(), sink, runner);
  prune_by_count(estimates, pruning, runner).write_to(spellings_of(estimates.index().vocabulary()), sink, runner);
}

u64 count_kept(const Index& index, const CountPruning& pruning, const Runner& runner) {
  constexpr u64 kNgramsPerReport = 1 << 16;
  const Unpacked unpacked(index, runner);
  u64 kept = 0;
  const auto count = [&](std::span<const Word> /*ngram*/, u64 /*count*/) {
    if (++kept % kNgramsPerReport == 0) runner.report("counting n-grams", kept, 0);
  };
  for (size_t length = 1; length <= pruning.thresholds.size(); ++length)
    unpacked.for_each_ngram(length, count, pruning.filter(length));
  return kept;
}

}  // namespace cnlm
