// Computes every word's probability under `skipgram` at once. Given the history, the network's result is a weighted sum
// of its restaurants' own parts, so the network is run only on the words of the history, not on the whole vocabulary.
#pragma once

#include "methods/skipgram/network.hpp"

namespace cnlm {

// Sets `probabilities[w]` for every word id w after `history`, as `Method::distribution` does. It is not valid for
// BackoffStrategy::kLimited, whose backoff weights depend on the word.
void skipgram_distribution(const LatticeCounts& counts, const Network& network, const LaneArray* weights,
                           FollowerWalk& followers, std::span<const Word> history, std::span<double> probabilities);

}  // namespace cnlm
