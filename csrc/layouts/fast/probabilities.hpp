// Gives the entries of a filled table their probabilities under a method that is the rule alone.
#pragma once

#include "layouts/fast/links.hpp"

namespace cnlm {

void set_probabilities(const Index& index, const BackoffMethod& method, const SortedText& sorted, const Links& links,
                       const BucketFiller& table, std::span<Unigram> unigrams, const Runner& runner);

}  // namespace cnlm
