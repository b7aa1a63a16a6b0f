// Quantises a trie's weights as KenLM does: into bins that hold equally many, after Federico and Bertoldi (2006).
#pragma once

#include <span>
#include <vector>

#include "util/buffer.hpp"

namespace cnlm::kenlm {

// The bins of one kind of weight at one length. Each bin stands for the mean of the weights that it was made from.
class Bins {
 public:
  // Makes 2^`bits` bins from the log10 probabilities of all the n-grams.
  static Bins of_probabilities(Buffer<float> log10s, unsigned bits) { return {std::move(log10s), bits, {}}; }
  // Makes 2^`bits` bins from the backoff weights that are not zero. The first two bins are kDeadEnd and plain zero.
  static Bins of_backoffs(Buffer<float> log10s, unsigned bits);

  // Returns the value of each bin, as the file stores them.
  std::span<const float> values() const { return values_; }
  // Returns the number of the bin whose value is nearest to a weight.
  u32 nearest(float weight) const;

 private:
  Bins(Buffer<float> weights, unsigned bits, std::vector<float> reserved);

  std::vector<float> values_;
  size_t reserved_;  // The number of leading bins that are kept for zeros. The rest are in increasing order.
};

}  // namespace cnlm::kenlm
