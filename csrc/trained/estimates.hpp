// The source of a trained model's n-grams: it lists them from the index, and weighs them by the method.
#pragma once

#include "index/unpacked.hpp"
#include "methods/method.hpp"
#include "ngrams/stream.hpp"

namespace cnlm {

// Lists n-grams in order of their ids, without holding them. Every word is a unigram, even if it does not occur.
class Estimates {
 public:
  // Which probability an n-gram is given: all of it, only the part that does not come from the shorter context, or
  // none.
  enum class Share : u8 { kWhole, kOwnPart, kNone };
  using Visitor = std::function<void(std::span<const NgramBatch> batches)>;

  // Unpacks the index, which takes time and memory. The index and the method must outlive this object.
  Estimates(const Index& index, const BackoffMethod& method, const Runner& runner = {})
      : index_(index), method_(method), unpacked_(index, runner) {}

  const Index& index() const { return index_; }

  // Writes the n-grams of up to `order` words as a stream. Lengths past the index's longest n-gram are empty.
  void write_to(size_t order, NgramSink& sink, const Runner& runner) const;

  // Passes `visit` the n-grams of one length that pass the filter, if there is one, several batches at a time.
  // With Share::kOwnPart, each `probability` is a plain number rather than a logarithm, and the backoff weights are
  // unset.
  void for_each(size_t length, const Unpacked::NgramFilter& filter, Share share, const Runner& runner,
                const Visitor& visit) const;

 private:
  // Sets the weights of a batch that has only its words.
  void estimate(NgramBatch& batch, Share share) const;

  const Index& index_;
  const BackoffMethod& method_;
  Unpacked unpacked_;
};

}  // namespace cnlm
