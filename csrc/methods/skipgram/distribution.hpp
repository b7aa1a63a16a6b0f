// Every word's probability at once. Given the history, the network is a weighted sum of its restaurants' own parts, so
// it runs only on the words of the sentence.
#pragma once

#include "methods/skipgram/network.hpp"

namespace cnlm {

void skipgram_distribution(const LatticeCounts& counts, const Network& network, const LaneArray* weights,
                           FollowerWalk& followers, std::span<const Word> history, std::span<double> probabilities);

}  // namespace cnlm
