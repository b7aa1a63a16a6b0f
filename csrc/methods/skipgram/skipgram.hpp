// Declares the `skipgram` method, which applies the learned smoothing of `expected` to a lattice of contexts with skips
// and word classes.
#pragma once

#include "methods/skipgram/network.hpp"

namespace cnlm {

// A trained skipgram model. It scores from the compact layout, and lends its parts to the fast layout.
class Skipgram final : public Method {
 public:
  // Reads what training wrote. The image behind `in` must outlive this object.
  Skipgram(Reader& in, const Index& index);

  const LatticeCounts& counts() const { return counts_; }
  const Network& network() const { return network_; }
  // Returns the fitted weights, laid out as `network().units()` says.
  const LaneArray* weights() const { return weights_; }
  // Returns whether a restaurant that has seen the word does not back off, as under BackoffStrategy::kLimited.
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
