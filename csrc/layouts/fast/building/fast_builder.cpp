#include "layouts/fast/building/fast_builder.hpp"

#include <cmath>
#include <stdexcept>

#include "building/index_builder.hpp"
#include "building/sorting.hpp"
#include "layouts/fast/building/distinct_text.hpp"
#include "layouts/fast/building/entries.hpp"
#include "layouts/fast/building/placing.hpp"
#include "layouts/fast/building/probabilities.hpp"
#include "layouts/fast/building/uniques.hpp"
#include "layouts/fast/skipgram/pattern_maps.hpp"
#include "methods/registry.hpp"

namespace cnlm {
namespace {

// Returns an allowance for the memory of the links: the distinct contexts and edges, and the maps that number them.
u64 memory_of_links(const TextSize& size) {
  // Distinct ContextCounts grow about as the square root of the text, but never faster than the text itself.
  constexpr u64 kBytesPerRootOfRows = 10'000;
  constexpr u64 kMostBytesPerRow = 200;
  return std::min(kMostBytesPerRow * size.rows(),
                  static_cast<u64>(kBytesPerRootOfRows * std::sqrt(static_cast<double>(size.rows()))));
}

// Returns the memory of a stage that goes through the repeats, apart from any hash tables of prefixes.
Footprint footprint_of_repeats(const TextSize& size) {
  const u64 text = size.bytes + DistinctText::memory(size);
  const u64 model = bytes_of_index(size) + bytes_of_vocabulary(size);
  const u64 counts_and_unigrams = 24 * size.words;  // An allowance.
  // Half of the links' allowance is for those that the threads share, and half for those of a thread's own chunk.
  const u64 half_of_links = memory_of_links(size) / 2;
  return {text + model + counts_and_unigrams + half_of_links, half_of_links};
}

// The compact model on the scratch store, opened. It takes memory only while it is open, so each step opens its own.
struct ScratchModel {
  explicit ScratchModel(ScratchStore& scratch)
      : image(scratch.whole(kModelInScratch)), index(image), method(open_method(image, index)) {}

  // Returns the method as a BackoffMethod, or null if the method is skipgram.
  const BackoffMethod* rule() const { return dynamic_cast<const BackoffMethod*>(method.get()); }
  // Returns the method as skipgram, which it must be.
  const Skipgram& skipgram() const { return dynamic_cast<const Skipgram&>(*method); }

  Image image;
  Index index;
  std::unique_ptr<Method> method;
};

// Runs the steps that fast_builder.hpp lists, and removes each step's results once they have been used.
class FastBuilder {
 public:
  FastBuilder(const TextCounts& counts, const Executor& executor)
      : counts_(counts), executor_(executor), scratch_(executor.scratch), plan_(scratch_), size_(counts.size()) {}

  // Runs all the steps, and adds the fast layout's sections to `out`.
  void write(Sections& out) {
    Writer& words = out.add(kWordsSection);
    Writer& ngrams = out.add(kNgramsSection);
    Writer contexts;
    Writer text;
    {
      const ScratchModel model(scratch_);
      is_rule_ = model.rule() != nullptr;
      const Vocabulary& vocabulary = model.index.vocabulary();
      WordLookup::write(words, vocabulary.size(), [&](Word word) { return vocabulary[word]; });
      for (Word word = 0; word < vocabulary.size(); ++word) size_.word_bytes += vocabulary[word].size();
    }
    DistinctText::write(text, plan_, counts_, executor_);
    list_entries();
    Buffer<Unigram> unigrams = write_contexts(contexts);
    const u64 repeats = count_in_scratch<ListedEntry>(kEntriesInScratch, plan_.chunks());
    if (is_rule_) find_probabilities({plan_.chunks(), repeats, placing_.links, footprint_of_repeats(size_)}, executor_);
    scratch_.remove(kTextInScratch);
    remove_rows(scratch_, plan_, RowValue::kPosition);
    ngrams.joined_array<Bucket>(place(repeats), true);
    ngrams.array(std::move(unigrams));

    out.add(is_rule_ ? RuleStep::kSection : ContextRecord::kSection) = std::move(contexts);
    out.add(kTextSection) = std::move(text);
    if (is_rule_) return;
    const ScratchModel model(scratch_);
    write_pattern_maps(out.add(kPatternsSection), model.index, model.skipgram(), executor_.runner);
  }

 private:
  // Returns the total number of items of type T in the results "name.0" to "name.(jobs - 1)".
  template <class T>
  u64 count_in_scratch(std::string_view name, size_t jobs) const {
    u64 count = 0;
    for (size_t i = 0; i < jobs; ++i) count += scratch_.whole(numbered(name, i)).view.size() / sizeof(T);
    return count;
  }

  // Runs the two stages that list the entries of the uniques and of the repeats.
  void list_entries() {
    const u64 margin_for_words = 2 * size_.words;
    const u64 shared = size_.bytes + DistinctText::memory(size_) + margin_for_words;
    // A job that finds uniques holds a length of one byte for each byte of its stretch of the text.
    const Executor::Cut cut = executor_.cut(size_.bytes, shared);
    placing_.stretches = cut.jobs;
    executor_.run(kFindingUniques, cut.jobs, {shared, size_.bytes / cut.jobs}, as_settings(placing_.stretches));
    executor_.run(kFindingRepeats, plan_.chunks(), footprint_of_repeats(size_), as_settings(!is_rule_));
    DistinctText::remove(scratch_);
  }

  // Numbers the links, and writes the section of contexts and edges. Returns each word's finished Unigram.
  Buffer<Unigram> write_contexts(Writer& out) {
    const ScratchModel model(scratch_);
    const Links links(scratch_, plan_.chunks(), model.index);
    placing_.links = links.size();
    Buffer<Unigram> unigrams = list_unigrams();
    if (is_rule_) {
      placing_.first_edge = static_cast<u32>(links.contexts().size());
      set_unigram_probabilities(model.index, *model.rule(), unigrams, executor_);
      links.write_steps(out, *model.rule());
    } else {
      write_plain_records(out, links.contexts(), model.skipgram());
    }
    out.array(links.edges());
    return unigrams;
  }

  // Returns each word's Unigram, and removes the stages' lists of words. A value is the word's m if the word repeats,
  // and otherwise its count.
  Buffer<Unigram> list_unigrams() const {
    Buffer<Unigram> unigrams(counts_.of_words.size());
    for (Word word = 0; word < unigrams.size(); ++word)
      unigrams[word] = {static_cast<u32>(counts_.of_words[word]), kNoContext, kNowhere};
    if (counts_.sentences() == 1) unigrams[kBegin].position = 0;
    for (size_t stretch = 0; stretch < placing_.stretches; ++stretch) {
      const Bytes words = scratch_.take(numbered(kSingleWordsInScratch, stretch));
      for (const auto& [word, position] : words.as<SingleWord>()) unigrams[word].position = position;
    }
    for (size_t chunk = 0; chunk < plan_.chunks(); ++chunk) {
      const std::vector<u32> links = Links::of_chunk(scratch_, chunk);
      const Bytes words = scratch_.take(numbered(kRepeatedWordsInScratch, chunk));
      for (const auto& [word, continuation_count, link] : words.as<RepeatedWord>())
        unigrams[word] = {continuation_count, links[link], kNowhere};
    }
    return unigrams;
  }

  // Runs the placing stage, and returns the hash table's buckets, as parts in order. `repeats` is the number of listed
  // entries of repeats.
  std::vector<Bytes> place(u64 repeats) {
    placing_.chunks = plan_.chunks();
    placing_.buckets =
        BucketFiller::buckets_for(repeats, count_in_scratch<Unique>(kUniquesInScratch, placing_.stretches));
    const u64 bytes = placing_.buckets * sizeof(Bucket);
    // An allowance for what the builder holds of each word by now: its count, its Unigram and its WordLookup entry.
    const u64 held_for_words = 28 * size_.words;
    const u64 shared = memory_of_links(size_) + held_for_words;
    placing_.parts = std::clamp<u64>(placing_.buckets / (2 * Placing::kMargin), 1, executor_.cut(bytes, shared).jobs);
    executor_.run(kPlacing, placing_.parts, {shared, bytes / placing_.parts}, as_settings(placing_));
    scratch_.remove(kEntriesInScratch, plan_.chunks());
    scratch_.remove(kProbabilitiesInScratch, plan_.chunks());
    scratch_.remove(kUniquesInScratch, placing_.stretches);
    Links::remove(scratch_, plan_.chunks());
    std::vector<Bytes> parts(placing_.parts);
    for (size_t part = 0; part < parts.size(); ++part) parts[part] = scratch_.take(numbered(kTableInScratch, part));
    return parts;
  }

  const TextCounts& counts_;
  const Executor& executor_;
  ScratchStore& scratch_;
  Plan plan_;
  TextSize size_;
  bool is_rule_ = true;  // Whether the method is a BackoffMethod, rather than skipgram.
  Placing placing_{};    // The placing stage's settings, which the earlier steps fill in.
};

}  // namespace

Needs needs_of_fast_layout(const TextSize& size) {
  if (size.rows() > kMaxSmallRows) {
    throw std::invalid_argument("the fast layout takes up to " + std::to_string(kMaxSmallRows) +
                                " tokens, counting <s> and </s>; use the compact one");
  }
  // The hash tables of prefixes could make do with less memory, but would then take many passes.
  const u64 prefix_tables = 3 * size.rows() / 2;
  // An allowance for all the results that grow with the text: the text, the index, the rows' positions, the listed
  // entries and the filled buckets.
  const u64 results_of_stages = 26 * size.rows();
  // The file has the vocabulary twice, as its own section and as the WordLookup.
  const u64 vocabularies = 2 * bytes_of_vocabulary(size);
  return {footprint_of_repeats(size).least() + prefix_tables, results_of_stages + vocabularies};
}

void write_fast_layout(Sections& out, const TextCounts& counts, const Executor& executor) {
  FastBuilder(counts, executor).write(out);
}

}  // namespace cnlm
