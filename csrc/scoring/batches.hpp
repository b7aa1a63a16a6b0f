// Scores many sentences, on several threads.
#pragma once

#include "scoring/id_scorer.hpp"
#include "util/runner.hpp"

namespace cnlm {

// Scores sentences, given as text or as word ids, on the runner's threads. The results come in parts of consecutive
// sentences, in order, and do not depend on the number of threads.
std::vector<Scores> score_batch(const Scorer& scorer, std::span<const std::string_view> sentences, Ends ends,
                                Detail detail, const Runner& runner);
std::vector<Scores> score_batch(const IdScorer& scorer, std::span<const std::vector<Word>> sentences, Ends ends,
                                Detail detail, const Runner& runner);

// Returns the sums over all the sentences of a batch.
SentenceScore total_of(std::span<const Scores> parts);

}  // namespace cnlm
