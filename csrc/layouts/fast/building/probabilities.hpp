// Works out the repeats' probabilities under a method that is the rule alone.
//
// A repeat needs its prefix as a context, which lies in another chunk. So the entries' links go into hash tables of
// their own, and each pass over the repeats finds the prefixes that are in as many of those tables as memory holds.
#pragma once

#include "layouts/fast/building/links.hpp"

namespace cnlm {

extern const Stage kHashingPrefixes;
extern const Stage kFindingProbabilities;

// For each chunk, those of the entries that are not edges, as they are stored.
inline constexpr std::string_view kProbabilitiesInScratch = "probabilities";

struct ProbabilityWork {
  size_t chunks;
  u64 entries;
  u32 links;
  Footprint footprint;  // Without the tables.
};

// Sets those of the unigrams.
void set_unigram_probabilities(const Index& index, const BackoffMethod& method, std::span<Unigram> unigrams,
                               const Executor& executor);
// And then leaves the rest on the scratch store.
void find_probabilities(const ProbabilityWork& work, const Executor& executor);

}  // namespace cnlm
