#include "ngrams/linked.hpp"

#include <limits>
#include <stdexcept>

namespace cnlm {

LinkedNgrams LinkedNgrams::empty(const NgramHeader& header) {
  LinkedNgrams ngrams{header, std::vector<Buffer<LinkedNgram>>(header.counts.size() + 1)};
  ngrams.append(0, {});
  return ngrams;
}

std::vector<u64> LinkedNgrams::counts() const {
  std::vector<u64> all;
  for (size_t length = 1; length <= order(); ++length) all.push_back(lists[length].size());
  return all;
}

u32 LinkedNgrams::append(size_t length, const LinkedNgram& ngram) {
  const size_t place = lists[length].size();
  if (place == std::numeric_limits<u32>::max() - 1)
    throw std::invalid_argument("the model has over 4 billion n-grams of one length; prune it, or write it as ARPA");
  lists[length].push_back(ngram);
  return static_cast<u32>(place);
}

void LinkedNgrams::write_to(NgramSink& sink, const Runner& runner) const {
  NgramHeader written = header;
  written.counts = counts();
  written.is_single_precision = true;
  sink.begin(written);
  for (size_t length = 1; length <= order(); ++length) {
    // The words are filled in a column at a time, so that the cache misses of different n-grams overlap.
    const auto fill = [&](u64 begin, u64 end, NgramBatch& batch) {
      batch.words.resize((end - begin) * length);
      std::vector<u32> places;
      for (u64 i = begin; i < end; ++i) {
        places.push_back(static_cast<u32>(i));
        batch.weights.push_back({lists[length][i].log10, lists[length][i].backoff});
      }
      for (size_t column = 0; column < length; ++column) {
        for (size_t i = 0; i < places.size(); ++i) {
          const LinkedNgram& rest = lists[length - column][places[i]];
          batch.words[i * length + column] = rest.first;
          places[i] = rest.suffix;
        }
      }
    };
    write_batches(length, lists[length].size(), fill, sink, runner);
  }
  sink.end();
}

}  // namespace cnlm
