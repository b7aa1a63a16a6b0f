#include "layouts/fast/table_builder.hpp"

#include <stdexcept>

#include "layouts/fast/probabilities.hpp"
#include "layouts/fast/skipgram/pattern_maps.hpp"
#include "layouts/fast/uniques.hpp"
#include "methods/skipgram/skipgram.hpp"

namespace cnlm {
namespace {

constexpr size_t kEntriesAhead = 16;

struct ChunkEntries {
  struct Entry {
    u64 hash;
    u32 value;
    u32 link;
  };

  Buffer<Entry> entries;
  std::vector<std::pair<Word, Unigram>> words;
};

class TableBuilder {
 public:
  TableBuilder(const Index& index, const Method& method, const SortedText& sorted, const DistinctText& text,
               const Runner& runner)
      : index_(index),
        rule_(dynamic_cast<const BackoffMethod*>(&method)),
        skipgram_(dynamic_cast<const Skipgram*>(&method)),
        sorted_(sorted),
        text_(text),
        runner_(runner),
        chunks_(sorted.rows.chunks.size() - 1) {}

  void write(Sections& out) {
    const Links links = collect_entries();
    const Uniques uniques(sorted_, index_.order(), runner_);
    size_t repeats = 0;
    for (const ChunkEntries& chunk : chunks_) repeats += chunk.entries.size();

    Writer& ngrams = out.add(kNgramsSection);
    BucketFiller table(ngrams.aligned_array<Bucket>(BucketFiller::buckets_for(repeats, uniques.size())), links.size());
    place_repeats(table, links);
    std::vector<Unigram> unigrams = list_unigrams(links);
    if (rule_ != nullptr) set_probabilities(index_, *rule_, sorted_, links, table, unigrams, runner_);
    place_uniques(table, uniques);
    ngrams.array(unigrams);
    Writer& contexts = out.add(rule_ != nullptr ? RuleStep::kSection : ContextRow::kSection);
    if (rule_ != nullptr) links.write_steps(contexts, *rule_);
    if (skipgram_ != nullptr) write_plain_rows(contexts, links.contexts(), *skipgram_);
    contexts.array(links.edges());
  }

 private:
  Links collect_entries() {
    std::vector<ChunkLinks> links(chunks_.size());
    runner_.for_each(
        chunks_.size(),
        [&](size_t i, unsigned) {
          ChunkEntries chunk;
          ChunkLinks chunk_links;
          for_each_repeat(index_, sorted_, i, [&](std::span<const Repeat> repeats) {
            for (const Repeat& repeat : repeats) {
              if (repeat.entry == Repeat::Entry::kInEdge) continue;
              const u32 link = chunk_links.add(repeat, rule_ == nullptr);
              if (repeat.entry == Repeat::Entry::kUnigram) {
                chunk.words.emplace_back(repeat.word, Unigram{repeat.extensions, link, kNowhere});
              } else {
                chunk.entries.push_back(
                    {repeat.hash,
                     repeat.entry == Repeat::Entry::kStartsEdge ? text_[repeat.position] : repeat.extensions, link});
              }
            }
          });
          chunks_[i] = std::move(chunk);
          links[i] = std::move(chunk_links);
        },
        "finding repeats");
    return {links, index_};
  }

  // One thread places the entries, in a fixed order, so that the bytes are always the same.
  void place_repeats(BucketFiller& table, const Links& links) {
    for (size_t chunk = 0; chunk < chunks_.size(); ++chunk) {
      runner_.report("placing repeats", chunk, chunks_.size());
      const Buffer<ChunkEntries::Entry> entries = std::move(chunks_[chunk].entries);
      for (size_t i = 0; i < entries.size(); ++i) {
        table.prefetch(entries[std::min(i + kEntriesAhead, entries.size() - 1)].hash);
        table.add_repeat(entries[i].hash, entries[i].value, links.of(chunk, entries[i].link));
      }
    }
  }

  void place_uniques(BucketFiller& table, const Uniques& uniques) const {
    size_t placed = 0;
    uniques.for_each([&](std::span<const Uniques::Unique> some) {
      runner_.report("placing unique n-grams", placed, uniques.size());
      placed += some.size();
      for (size_t i = 0; i < some.size() + kEntriesAhead; ++i) {
        if (i < some.size()) table.prefetch(some[i].hash);
        if (i >= kEntriesAhead) table.add_unique(some[i - kEntriesAhead].hash, text_[some[i - kEntriesAhead].position]);
      }
    });
  }

  std::vector<Unigram> list_unigrams(const Links& links) const {
    std::vector<Unigram> unigrams;
    for (Word word = 0; word < index_.vocabulary().size(); ++word) {
      const Index::Range rows = index_.rows_of(word);
      const u32 position = rows.size() == 1 ? text_[sorted_.rows.positions[rows.begin]] : kNowhere;
      unigrams.push_back({rows.size(), kNoContext, position});
    }
    for (size_t chunk = 0; chunk < chunks_.size(); ++chunk) {
      for (const auto& [word, repeat] : chunks_[chunk].words)
        unigrams[word] = {repeat.value, links.of(chunk, repeat.context), kNowhere};
    }
    return unigrams;
  }

  const Index& index_;
  // The method is one of these.
  const BackoffMethod* rule_;
  const Skipgram* skipgram_;
  const SortedText& sorted_;
  const DistinctText& text_;
  const Runner& runner_;
  std::vector<ChunkEntries> chunks_;
};

}  // namespace

void require_fast_layout(const Method& method) {
  if (dynamic_cast<const BackoffMethod*>(&method) == nullptr && dynamic_cast<const Skipgram*>(&method) == nullptr)
    throw std::invalid_argument("this method has no fast layout; use the compact one");
}

void write_tables(Sections& out, const Index& index, const Method& method, SortedText sorted, const Runner& runner) {
  require_fast_layout(method);
  WordLookup::write(out.add(kWordsSection), index.vocabulary().size(),
                    [&](Word word) { return index.vocabulary()[word]; });
  const DistinctText text(sorted);
  TableBuilder(index, method, sorted, text, runner).write(out);
  sorted.rows = {};
  text.write(out.add(kTextSection), std::move(sorted.text));
  if (const auto* skipgram = dynamic_cast<const Skipgram*>(&method))
    write_pattern_maps(out.add(kPatternsSection), index, *skipgram, runner);
}

}  // namespace cnlm
