// Our own file for a backoff model: the fast layout's table of repeats, whose links are backoff weights.
#pragma once

#include <memory>

#include "backoff/backoff_model.hpp"

namespace cnlm {

inline constexpr std::string_view kBackoffWordsSection = "backoff_words";
inline constexpr std::string_view kBackoffWeightsSection = "backoff_weights";
inline constexpr std::string_view kBackoffTableSection = "backoff_table";
inline constexpr std::string_view kBackoffNgramsSection = "backoff_ngrams";

// The n-grams of each length, from 0, as ids end to end. Only a part of a mixture has these.
void write_ngram_listing(Sections& out, std::vector<std::vector<Word>> by_length);
void append_listed_ngrams(const Image& image, size_t length, std::vector<Word>& words);

bool holds_hash_store(const Image& image);
// The image must outlive the model.
std::unique_ptr<BackoffModel> open_hash_store(const Image& image);

}  // namespace cnlm
