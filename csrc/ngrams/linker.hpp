// The sink that turns a stream into LinkedNgrams.
#pragma once

#include "ngrams/linked.hpp"

namespace cnlm {

// Returns about how many bytes LinkedNgrams take, given the number of n-grams of each length from 1.
u64 memory_of_linked(std::span<const u64> counts);
// Returns about how many bytes `link_ngrams` takes at its peak, which includes the LinkedNgrams.
u64 memory_of_linking(std::span<const u64> counts);

// Runs a source, and calls `use` on its n-grams while their words' spellings are still valid.
//
// Of a repeated n-gram, the first counts. A prefix or suffix that the source leaves out is added, with the probability
// that backing off gives it, so no score changes. The longest n-grams lose any backoff weights.
void link_ngrams(const NgramSource& source, const Runner& runner, const std::function<void(LinkedNgrams&)>& use);

}  // namespace cnlm
