// Writes ARPA text, a slice at a time.
#pragma once

#include <functional>
#include <string_view>

#include "backoff/estimates.hpp"
#include "backoff/ngram_lists.hpp"

namespace cnlm {

using TextSink = std::function<void(std::string_view)>;

// Without holding the n-grams. Sections past the longest of them are empty.
void write_arpa(const Estimates& estimates, size_t order, const TextSink& write, const Runner& runner);
void write_arpa(const NgramLists& lists, const Vocabulary& vocabulary, const TextSink& write, const Runner& runner);

}  // namespace cnlm
