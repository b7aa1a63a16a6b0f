// Scores many documents, on several threads.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "document/document.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Scores consecutive documents, of which document i is the next `sizes[i]` of `sentences`. Each sentence is scored with
// both ends and then added to its document. Returns one Scores for each document, in order, with Detail::kTokens.
//
// The first document continues `first`, and the others start empty, with the same scorer and gates. Afterwards `first`
// is the last document, so that a later call can continue it. No other document may share the memory of `first`, since
// any thread may use it.
//
// Throws std::invalid_argument, before scoring anything, if the sizes do not add up to the number of sentences.
std::vector<Scores> score_documents(Document& first, std::span<const std::string_view> sentences,
                                    std::span<const size_t> sizes, const Runner& runner);

}  // namespace cnlm
