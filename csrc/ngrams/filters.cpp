#include "ngrams/filters.hpp"

namespace cnlm {
namespace {

// Passes a stream on with an edited header. It drops the n-grams that are longer than the new header allows, and if the
// header has grown, the backoff weights of what were the longest n-grams.
class HeaderEditor final : public NgramSink {
 public:
  HeaderEditor(const std::function<void(NgramHeader&)>& edit, size_t wanted_order, NgramSink& next)
      : edit_(edit), wanted_order_(wanted_order), next_(next) {}

  Wants wants() const override { return {std::min(wanted_order_, next_.wants().order), next_.wants().weights}; }
  void begin(const NgramHeader& header) override {
    header_ = header;
    old_order_ = header.counts.size();
    edit_(header_);
    next_.begin(header_);
  }
  void add(std::span<const NgramBatch> batches) override {
    if (batches.empty() || batches[0].length > header_.counts.size()) return;
    if (batches[0].length < old_order_ || header_.counts.size() <= old_order_) return next_.add(batches);
    std::vector<NgramBatch> without_backoffs(batches.begin(), batches.end());
    for (NgramBatch& batch : without_backoffs) {
      for (Log10Weights& weights : batch.weights) weights.backoff = kDeadEnd;
    }
    next_.add(without_backoffs);
  }
  void end() override { next_.end(); }

 private:
  const std::function<void(NgramHeader&)>& edit_;
  size_t wanted_order_;
  NgramSink& next_;
  NgramHeader header_;
  size_t old_order_ = 0;
};

NgramSource with_header_edit(NgramSource source, std::function<void(NgramHeader&)> edit,
                             size_t wanted_order = kMaxOrder) {
  return [source = std::move(source), edit = std::move(edit), wanted_order](NgramSink& sink, const Runner& runner) {
    HeaderEditor editor(edit, wanted_order, sink);
    source(editor, runner);
  };
}

}  // namespace

NgramSource up_to_order(NgramSource source, size_t order) {
  const auto shorten = [order](NgramHeader& header) { header.counts.resize(std::min(order, header.counts.size())); };
  return with_header_edit(std::move(source), shorten, order);
}

NgramSource with_bigrams(NgramSource source) {
  const auto lengthen = [](NgramHeader& header) { header.counts.resize(std::max<size_t>(2, header.counts.size())); };
  return with_header_edit(std::move(source), lengthen);
}

NgramSource with_header_check(NgramSource source, std::function<void(const NgramHeader&)> check) {
  return with_header_edit(std::move(source), std::move(check));
}

}  // namespace cnlm
