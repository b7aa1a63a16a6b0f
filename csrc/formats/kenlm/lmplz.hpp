// Where lmplz differs from our own training: how it reads text, and how it counts for its discounts.
#pragma once

#include <optional>
#include <vector>

#include "building/corpus.hpp"
#include "methods/kneser_ney.hpp"

namespace cnlm::kenlm {

// Whole lines. Blank ones are sentences, and only a space, a tab, a return or a NUL parts words. Returns the
// first of <unk>, <s> and </s> that it met, if any. All of those are left out.
std::string_view add_lines(Corpus& corpus, std::string_view lines);

// lmplz counts one n-gram of each lower order by its occurrences, where it should by the tokens before it: the
// one that sorts last.
struct Miscount {
  u64 right;
  u64 taken;
};
// From length 1.
std::vector<Miscount> find_miscounts(Corpus& corpus, u32 order);
// None where lmplz gives up.
std::optional<Discounts> estimate_discounts(NgramTotals totals, Miscount miscount);

}  // namespace cnlm::kenlm
