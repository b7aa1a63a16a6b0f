#include "trained/estimates/estimates.hpp"

#include "trained/estimates/sorted_estimates.hpp"
#include "trained/estimates/walked_estimates.hpp"
#include "words/spellings.hpp"

namespace cnlm {

std::unique_ptr<Estimates> Estimates::of(const Index& index, const BackoffMethod& method, u64 spare_bytes,
                                         const Runner& runner) {
  if (!index.is_large() && memory_of_sorted_estimates(index, runner.threads) <= spare_bytes)
    return sorted_estimates(index, method, runner);
  return walked_estimates(index, method, runner);
}

void Estimates::write_to(size_t order, NgramSink& sink, const Runner& runner) {
  NgramHeader header{spellings_of(index_.vocabulary()), {}};
  for (const NgramTotals& totals : index_.totals()) header.counts.push_back(totals.types);
  header.counts.resize(order);
  header.counts[0] = header.words.size();
  sink.begin(header);
  const Share share = sink.wants().weights ? Share::kWhole : Share::kNone;
  for (size_t length = 1; length <= order; ++length)
    for_each(length, {}, share, runner, [&](std::span<const NgramBatch> batches) { sink.add(batches); });
  sink.end();
}

}  // namespace cnlm
