// The sections that the fast layout adds to a model file. See docs/architecture.md.
#pragma once

#include <algorithm>
#include <array>

#include "hashing/buckets.hpp"
#include "hashing/word_lookup.hpp"
#include "index/index.hpp"

namespace cnlm {

// Marks a missing position in the text.
inline constexpr u32 kNowhere = ~u32{0};

// The id of a context that changes nothing. Those that occur once follow it, two for each length.
inline constexpr u32 kNoContext = 0;
inline u32 unique_context(u32 length, bool as_parent) { return 2 * length - 1 + u32{as_parent}; }

// The tables hold one kind of context, which many contexts share: this one, or skipgram's ContextRecord.
//
// One step of the rule, for a word with m = 1 or a word not seen there. A repeat's value is its probability.
struct RuleStep {
  static constexpr const char* kSection = "contexts";
  static u32 value_on_edge(u32 value_of_suffix) { return value_of_suffix; }

  double backoff;        // These multiply, so as floats their rounding would add up.
  float own_once;        // For a count of 1,
  float own_per_repeat;  // and for each one more.
};

struct Unigram {
  u32 value;
  u32 context;   // kNoContext unless the word repeats.
  u32 position;  // kNowhere unless it occurs once.
};

// Repeats of rising length with the same occurrences, each of which has only one token before it.
// Only the shortest has an entry, with a position in the text for a value.
struct Edge {
  u32 count;
  u32 ngrams;
  u32 first_context;
  u32 later_contexts;  // The second's. Those of the rest follow it.
};

inline constexpr const char* kWordsSection = "word_table";
inline constexpr const char* kNgramsSection = "ngram_table";
inline constexpr const char* kTextSection = "text";
inline constexpr const char* kContextRecordsSection = "context_rows";
inline constexpr const char* kPatternsSection = "pattern_maps";

inline bool is_fast_section(const Section& section) {
  const std::array<std::string_view, 6> names{kWordsSection,      kNgramsSection,         kTextSection,
                                              RuleStep::kSection, kContextRecordsSection, kPatternsSection};
  return std::ranges::find(names, section.name) != names.end();
}

template <class Context>
struct FastLayout {
  FastLayout(const Image& image, const Index& index)
      : FastLayout({image, kWordsSection}, {image, kNgramsSection}, {image, Context::kSection}, {image, kTextSection},
                   index) {}

  WordLookup words;
  Array<Bucket> buckets;
  Array<Unigram> unigrams;
  // A repeat's link numbers these two as one.
  Array<Context> contexts;
  Array<Edge> edges;
  // The training text without second copies of sentences that fit the longest n-gram.
  PackedInts text;
  u32 longest_context;

 private:
  FastLayout(Reader words_in, Reader ngrams_in, Reader contexts_in, Reader text_in, const Index& index)
      : words(words_in, index.vocabulary().size()),
        buckets(ngrams_in.aligned_array<Bucket>()),
        unigrams(ngrams_in.array<Unigram>()),
        contexts(contexts_in.aligned_array<Context>()),
        edges(contexts_in.array<Edge>()),
        text(text_in),
        longest_context(index.order() - 1) {
    require_intact(unigrams.size() == index.vocabulary().size(), "the tables' sizes disagree");
  }
};

}  // namespace cnlm
