// The source of a trained model's n-grams: it lists them from the index, and weighs them by the method.
#pragma once

#include "index/unpacked.hpp"
#include "methods/method.hpp"
#include "ngrams/stream.hpp"

namespace cnlm {

// Lists n-grams in order of their ids, without holding them. Every word is a unigram, even if it does not occur.
// There is a way that is quick and a way that takes little memory, and both give the same bits.
class Estimates {
 public:
  // Which probability an n-gram is given: all of it, only the part that does not come from the shorter context, or
  // none.
  enum class Share : u8 { kWhole, kOwnPart, kNone };
  using Visitor = std::function<void(std::span<const NgramBatch> batches)>;

  // Returns the quick way if that takes at most `spare_bytes` more than unpacking the index does, and else the small
  // way. The index and the method must outlive it.
  static std::unique_ptr<Estimates> of(const Index& index, const BackoffMethod& method, u64 spare_bytes,
                                       const Runner& runner);

  Estimates(const Index& index, const BackoffMethod& method) : index_(index), method_(method) {}
  Estimates(const Estimates&) = delete;
  Estimates& operator=(const Estimates&) = delete;
  virtual ~Estimates() = default;

  const Index& index() const { return index_; }
  const BackoffMethod& method() const { return method_; }

  // Writes the n-grams of up to `order` words as a stream. Lengths past the index's longest n-gram are empty.
  void write_to(size_t order, NgramSink& sink, const Runner& runner);

  // Passes `visit` the n-grams of one length, several batches at a time. The lengths must be asked for in turn, from 1.
  // If there is a filter, it must pass an n-gram and each of its prefixes, and a greater count must not make it fail.
  // With Share::kOwnPart, each `probability` is a plain number rather than a logarithm, and the backoff weights are
  // unset.
  virtual void for_each(size_t length, const Unpacked::NgramFilter& filter, Share share, const Runner& runner,
                        const Visitor& visit) = 0;

 private:
  const Index& index_;
  const BackoffMethod& method_;
};

}  // namespace cnlm
