// Writes any stream of n-grams as one of KenLM's binaries, which every program that links KenLM can open.
#pragma once

#include "formats/kenlm/writing/settings.hpp"
#include "ngrams/stream.hpp"

namespace cnlm::kenlm {

// Runs a source and passes the file to `write`, from its first byte to its last, on the calling thread. The n-grams are
// held in memory first. Throws std::invalid_argument if the settings are out of range.
void write_binary(const NgramSource& source, const BinarySettings& settings, const ByteSink& write,
                  const Runner& runner);

// Returns the size in bytes of a binary with so many n-grams of each length from 1, without its list of words.
u64 size_of_binary(std::vector<u64> counts, const BinarySettings& settings);

// Returns about how many bytes of memory `write_binary` takes for so many n-grams of each length from 1.
u64 memory_of_writing(std::vector<u64> counts, const BinarySettings& settings);

}  // namespace cnlm::kenlm
