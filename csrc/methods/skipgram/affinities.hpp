#pragma once

#include "methods/skipgram/evidence.hpp"

namespace cnlm {

// From the counts of the pattern c>c. Empty if the lattice lacks it, or has very many classes.
ClassAffinities find_affinities(const LatticeCounts& counts);

}  // namespace cnlm
