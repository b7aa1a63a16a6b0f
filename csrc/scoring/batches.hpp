// Scores many sentences, on several threads.
#pragma once

#include "scoring/id_scorer.hpp"
#include "util/runner.hpp"

namespace cnlm {

// The scores of a batch come in parts, which are in order.
std::vector<Scores> score_batch(const Scorer& scorer, std::span<const std::string_view> sentences, Ends ends,
                                Detail detail, const Runner& runner);
std::vector<Scores> score_batch(const IdScorer& scorer, std::span<const std::vector<Word>> sentences, Ends ends,
                                Detail detail, const Runner& runner);

}  // namespace cnlm
