// The stage that lists the entries of the uniques, the n-grams that occur once.
//
// Of the uniques that end at one position, only the shortest needs an entry, and only if its prefix repeats. Scoring
// reaches the others from that entry, or from the position before. A unique of one token has a Unigram instead.
//
// Jobs: one for each stretch S of the text. These stretches are not the plan's.
// Settings: the number of stretches, as a u64.
// Reads: "plan"; every "positions.J" but those of <s>, in order of row; and then its stretch of "text" and
//   "kept_tokens", in order.
// Leaves: "uniques.S", an array of Unique, and "single_words.S", an array of SingleWord, both in the text's order.
#pragma once

#include "building/plan.hpp"

namespace cnlm {

// A unique's entry, before it is placed in the hash table.
struct [[gnu::packed]] Unique {
  u64 hash;
  u32 position;  // The place of its last token in the DistinctText.
};

// A word that occurs only once in the text.
struct SingleWord {
  Word word;
  u32 position;  // Its place in the DistinctText.
};

// The stage that lists the uniques, whose contract is at the top of this file.
extern const Stage kFindingUniques;
inline constexpr std::string_view kUniquesInScratch = "uniques";
inline constexpr std::string_view kSingleWordsInScratch = "single_words";

}  // namespace cnlm
