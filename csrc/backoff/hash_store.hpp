// Our own file for a backoff model. It keeps the n-grams in the fast layout's hash table, as repeats: an entry's value
// is its log10 probability, and its link is the place of its backoff weight in an array.
#pragma once

#include <memory>

#include "scoring/model.hpp"

namespace cnlm {

inline constexpr std::string_view kBackoffWordsSection = "backoff_words";
inline constexpr std::string_view kBackoffWeightsSection = "backoff_weights";
inline constexpr std::string_view kBackoffTableSection = "backoff_table";
// This section lists the n-grams' words, which the hash table does not hold. A part of a mixture has it, to be exported
// quickly.
inline constexpr std::string_view kBackoffNgramsSection = "backoff_ngrams";

// Opens a file that a HashStoreBuilder made. Throws FormatError if it is damaged.
std::shared_ptr<Model> open_hash_store(ModelFile file);

}  // namespace cnlm
