// Where lmplz differs from our own training: how it reads text, and how it counts for its discounts.
#pragma once

#include <optional>
#include <vector>

#include "building/corpus.hpp"
#include "methods/kneser_ney.hpp"

namespace cnlm::kenlm {

// Adds whole lines to a corpus as lmplz reads them: blank ones are sentences, and only a space, a tab, a return or a
// NUL parts words. It leaves out <unk>, <s> and </s>, and returns the first of those that it met, or nothing.
std::string_view add_lines(Corpus& corpus, std::string_view lines);

// A slip of lmplz's that changes its discounts. In each lower order, it counts the n-gram that sorts last by its
// occurrences (`taken`), where it should count the distinct tokens before it (`right`).
struct Miscount {
  u64 right;
  u64 taken;
};
// Returns lmplz's miscount for each length from 1, as far as it makes any at this order.
std::vector<Miscount> find_miscounts(Corpus& corpus, u32 order);
// Returns the discounts that lmplz estimates for n-grams of one length, or nothing where lmplz gives up.
std::optional<Discounts> estimate_discounts(NgramTotals totals, Miscount miscount);

// Returns those discounts for each length of an index, given what `find_miscounts` returned for its text.
std::vector<std::optional<Discounts>> estimate_discounts(const Index& index, std::vector<Miscount> miscounts);

}  // namespace cnlm::kenlm
