// The two stages that work out the repeats' probabilities, for a BackoffMethod.
//
// A repeat's probability needs the counts of its prefix as a context, and the prefix may lie in any chunk. So the
// entries' links are spread over temporary hash tables. A *pass* runs both stages, on as many of those hash tables as
// memory holds. Both take their settings from `find_probabilities`.
//
// Hashing prefixes has a job for each hash table T of the pass.
// Reads: every "entries.C" and "links.C", in order of chunk.
// Leaves: "prefixes.T", which gives the link for an entry's hash.
//
// Working out probabilities has a job for each chunk C.
// Reads: what `for_each_repeat` reads (repeats.hpp); "links", "unigrams" and the pass's "prefixes.T", at random; and
//   the last pass's "found_prefixes.N.C", in order of repeat.
// Leaves: "found_prefixes.N.C", the links of the prefixes that are in the first N hash tables. The final pass leaves
//   "probabilities.C" instead.
#pragma once

#include "layouts/fast/building/links.hpp"

namespace cnlm {

// The two stages of a pass, whose contracts are at the top of this file.
extern const Stage kHashingPrefixes;
extern const Stage kFindingProbabilities;

// The name of the results that hold a probability for each of a chunk's entries that is not an edge. They are floats,
// in the order of "entries.C".
inline constexpr std::string_view kProbabilitiesInScratch = "probabilities";

// The sizes that `find_probabilities` plans its passes by.
struct ProbabilityWork {
  size_t chunks;
  u64 entries;          // The number of entries in all the "entries.C".
  u32 links;            // The number of links.
  Footprint footprint;  // The memory of going through the repeats, without the hash tables of prefixes.
};

// Sets each word's `value` in `unigrams` to the bits of its probability as a float. Also leaves "unigrams" on the
// scratch store, with each word's probability as a double and its `context`, which must be set already.
void set_unigram_probabilities(const Index& index, const BackoffMethod& method, std::span<Unigram> unigrams,
                               const Executor& executor);
// Runs all the passes, which leave "probabilities.C", and removes their other results and "unigrams". Call
// `set_unigram_probabilities` first. Throws std::invalid_argument if a probability is too small for a float, or if
// n-grams' hashes clash.
void find_probabilities(const ProbabilityWork& work, const Executor& executor);

}  // namespace cnlm
