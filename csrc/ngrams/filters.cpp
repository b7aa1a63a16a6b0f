#include "ngrams/filters.hpp"

namespace cnlm {
namespace {

// Passes on the n-grams of up to some length.
class OrderLimit final : public NgramSink {
 public:
  OrderLimit(size_t order, NgramSink& next) : order_(order), next_(next) {}

  Wants wants() const override { return {std::min(order_, next_.wants().order), next_.wants().weights}; }
  void begin(const NgramHeader& header) override {
    header_ = header;
    header_.counts.resize(std::min(order_, header.counts.size()));
    next_.begin(header_);
  }
  void add(std::span<const NgramBatch> batches) override {
    if (!batches.empty() && batches[0].length <= order_) next_.add(batches);
  }
  void end() override { next_.end(); }

 private:
  size_t order_;
  NgramSink& next_;
  NgramHeader header_;
};

}  // namespace

NgramSource up_to_order(NgramSource source, size_t order) {
  return [source = std::move(source), order](NgramSink& sink, const Runner& runner) {
    OrderLimit limit(order, sink);
    source(limit, runner);
  };
}

}  // namespace cnlm
