// The filter that prunes any backoff model to a number of n-grams, without its text or its counts.
//
// It drops the n-grams whose loss changes the model least, by Stolcke's (1998) relative entropy. Then it weighs the
// rest again, so that they fit the text that the whole model would generate. Kneser-Ney's shorter n-grams were
// estimated only for what the longer ones left to them, so without that step pruning does great harm.
#pragma once

#include "ngrams/stream.hpp"

namespace cnlm {

// Returns a source of at most `most` of another's n-grams, none longer than `order`. The unigrams all stay, and count
// towards `most`; if they are more, running it throws std::invalid_argument. The result sums to 1 if the source did.
NgramSource pruned_by_entropy(NgramSource source, u64 most, size_t order);

// Returns about how many bytes that takes, given the source's number of n-grams of each length from 1.
u64 memory_of_entropy_pruning(std::span<const u64> counts);

}  // namespace cnlm
