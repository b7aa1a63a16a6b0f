// Lists the n-grams that occur once.
//
// Of those that end at a position, only the shortest needs an entry, and only if its prefix repeats: the others are
// reached from it, or from the position before. Unigrams need none.
#pragma once

#include "building/plan.hpp"

namespace cnlm {

struct [[gnu::packed]] Unique {
  u64 hash;
  u32 position;  // In the DistinctText.
};

struct SingleWord {
  Word word;
  u32 position;
};

// A job is one of so many stretches of the text, which its settings give as a u64. In the text's order, it leaves
// these two.
extern const Stage kFindingUniques;
inline constexpr std::string_view kUniquesInScratch = "uniques";
inline constexpr std::string_view kSingleWordsInScratch = "single_words";

}  // namespace cnlm
