// The sections that the fast layout adds to a model file, and the structures in them, which are part of the file
// format. "The fast layout" in docs/architecture.md explains the design.
//
// In the hash table of n-grams, a repeat's entry holds a value and a link. The link is the id of the n-gram's data as a
// context, which many n-grams share, or else it names an Edge. A unique's entry holds its position in the text.
#pragma once

#include <algorithm>
#include <array>

#include "hashing/buckets.hpp"
#include "hashing/word_lookup.hpp"
#include "index/index.hpp"

namespace cnlm {

// Marks a missing position in the text.
inline constexpr u32 kNowhere = ~u32{0};

// The id of an absent context, which leaves a probability unchanged.
inline constexpr u32 kNoContext = 0;
// Returns the id that all contexts of this length share if they occur once. `as_parent` tells whether the context one
// token shorter occurs once too. These ids follow kNoContext, two for each length from 1.
inline u32 unique_context(u32 length, bool as_parent) { return 2 * length - 1 + u32{as_parent}; }

// One context's step of the predictive rule, P(w|u) = own + backoff * P(w|u'), for a word that has m = 1 there or is
// not seen there. Other words need no step, since with this kind of context a repeat's value is its probability, as the
// bits of a float.
struct RuleStep {
  static constexpr const char* kSection = "contexts";
  // Returns the value for the n-grams of an Edge, given the value of the longest repeat that is shorter than they are.
  // They inherit its probability, and the scorer takes that through the edge's steps.
  static u32 value_on_edge(u32 value_of_suffix) { return value_of_suffix; }

  double backoff;        // Backoff weights multiply, so as floats their rounding errors would add up.
  float own_once;        // The rule's `own` term for a word with a count of 1.
  float own_per_repeat;  // What each further occurrence adds to that term.
};

// The entry of a single word, which is found by the word's id and not by a hash.
struct Unigram {
  u32 value;     // As a repeat's value: the bits of the word's probability, or for skipgram its m.
  u32 context;   // The word's id as a context if the word repeats, and else kNoContext.
  u32 position;  // The word's position in the text if it occurs once, and else kNowhere.
};

// A run of repeats, each one token longer to the left than the last, that have the same occurrences and m = 1. Only the
// shortest has an entry in the hash table. Its value is a position in the text, where the others are matched.
struct Edge {
  u32 count;           // The occurrences of each n-gram of the run.
  u32 ngrams;          // The number of n-grams in the run.
  u32 first_context;   // The shortest n-gram's id as a context.
  u32 later_contexts;  // The second n-gram's id as a context. The longer n-grams have the ids that follow.
};

// The names of the fast layout's sections, beside RuleStep::kSection. docs/file-format.md lists their contents.
inline constexpr const char* kWordsSection = "word_table";
inline constexpr const char* kNgramsSection = "ngram_table";
inline constexpr const char* kTextSection = "text";
inline constexpr const char* kContextRecordsSection = "context_rows";
inline constexpr const char* kPatternsSection = "pattern_maps";

// Returns whether a section is one of those that the fast layout adds to a compact file.
inline bool is_fast_section(const Section& section) {
  const std::array<std::string_view, 6> names{kWordsSection,      kNgramsSection,         kTextSection,
                                              RuleStep::kSection, kContextRecordsSection, kPatternsSection};
  return std::ranges::find(names, section.name) != names.end();
}

// Checked views of the fast layout's sections. `Context` is what the file stores for each context: a RuleStep, or
// skipgram's ContextRecord. It must provide `kSection` and `value_on_edge`, as RuleStep does.
template <class Context>
struct FastLayout {
  // Opens the sections of `image`, which must outlive this object. Throws FormatError if one is missing or damaged.
  FastLayout(const Image& image, const Index& index)
      : FastLayout({image, kWordsSection}, {image, kNgramsSection}, {image, Context::kSection}, {image, kTextSection},
                   index) {}

  WordLookup words;         // Finds a word's id from its spelling.
  Array<Bucket> buckets;    // The hash table of n-grams of two or more tokens.
  Array<Unigram> unigrams;  // Indexed by word id.
  // A link below `contexts.size()` is an index into `contexts`. Any other, less that size, is an index into `edges`.
  Array<Context> contexts;
  Array<Edge> edges;
  // The training text as word ids, with one </s> and no <s> between sentences. Second copies of a sentence are left
  // out, if the sentence fits in the longest n-gram.
  PackedInts text;
  u32 longest_context;  // The model's order less 1.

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
