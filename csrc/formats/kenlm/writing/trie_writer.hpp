// Writes the body of a trie binary, whose layout formats/kenlm/trie.hpp describes.
#pragma once

#include "formats/kenlm/writing/settings.hpp"
#include "ngrams/linked.hpp"

namespace cnlm::kenlm {

// Writes all that comes between the header and the list of words. Returns the n-grams' word ids in the order of the
// file's, which go by the words' hashes.
std::vector<Word> write_trie(const LinkedNgrams& ngrams, const BinarySettings& settings, Output& out,
                             const Runner& runner);

// These return the bytes that `write_trie` writes, and about how many it takes beside the n-grams, given the number of
// those of each length from 1.
u64 size_of_trie(std::span<const u64> counts, const BinarySettings& settings);
u64 memory_of_trie(std::span<const u64> counts, const BinarySettings& settings);

}  // namespace cnlm::kenlm
