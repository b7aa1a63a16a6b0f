// `expected` over a lattice of contexts with skips and word classes.
#pragma once

#include "methods/skipgram/network.hpp"

namespace cnlm {

class Skipgram final : public Method {
 public:
  Skipgram(Reader& in, const Index& index);

  const LatticeCounts& counts() const { return counts_; }
  const Network& network() const { return network_; }
  const LaneArray* weights() const { return weights_; }
  // Whether a restaurant that has the word does not back off.
  bool stops_at_seen() const { return counts_.lattice().backoff == BackoffStrategy::kLimited; }

  void predict(const Batch& batch, std::span<double> probabilities) const override;
  bool distribution(FollowerWalk& followers, std::span<const Word> history,
                    std::span<double> probabilities) const override;
  size_t history_length() const override { return counts_.history_length(); }

 private:
  LatticeCounts counts_;
  Network network_;
  const LaneArray* weights_;
};

}  // namespace cnlm
