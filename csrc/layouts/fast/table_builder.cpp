// A repeat's probability needs its prefix as a context, which lies elsewhere among the rows. So one pass over
// the repeats places their entries, and a second finds each prefix in the table, and fills the probabilities in.
#include "layouts/fast/table_builder.hpp"

#include <limits>
#include <numeric>
#include <stdexcept>

#include "layouts/fast/links.hpp"
#include "layouts/fast/uniques.hpp"

namespace cnlm {
namespace {

constexpr size_t kEntriesAhead = 16;

struct ChunkEntries {
  struct Entry {
    u64 hash;
    u32 position;
    u32 link;
  };

  Buffer<Entry> entries;
  std::vector<std::pair<Word, u32>> word_links;
};

float to_stored(double probability) {
  if (probability < std::numeric_limits<float>::min()) {
    throw std::invalid_argument(
        "a probability is too small for the fast layout; lower the discounts, or use the compact one");
  }
  return static_cast<float>(probability);
}

std::vector<double> unigram_probabilities(const Index& index, const BackoffMethod& method, const Runner& runner) {
  std::vector<double> probabilities(index.vocabulary().size(), uniform_probability(index));
  runner.for_slices(probabilities.size(), 1024, [&](size_t begin, size_t end) {
    std::vector<Word> words(end - begin);
    std::iota(words.begin(), words.end(), static_cast<Word>(begin));
    Walker walker;
    method.predict({words, walker.try_each(index, {}, words), false, {}}, std::span(probabilities).subspan(begin));
  });
  probabilities[kBegin] = 1;  // Only backoff weights apply to it.
  return probabilities;
}

// Sets the probabilities of one chunk's entries.
class ProbabilityPass {
 public:
  ProbabilityPass(const BackoffMethod& method, const Links& links, const BucketFiller& table,
                  std::span<const Unigram> unigrams, std::span<const double> unigram_probabilities)
      : method_(method),
        links_(links),
        table_(table),
        unigrams_(unigrams),
        unigram_probabilities_(unigram_probabilities) {}

  void operator()(std::span<const Repeat> repeats) {
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kInEdge) continue;
      table_.prefetch(repeat.prefix_hash);
      table_.prefetch(repeat.hash);
    }
    contexts_.clear();
    for (const Repeat& repeat : repeats) {
      if (repeat.entry != Repeat::Entry::kUnigram) links_.prefetch(contexts_.emplace_back(context_of(repeat)));
    }
    levels_.clear();
    for (const Repeat& repeat : repeats) {
      if (repeat.entry != Repeat::Entry::kUnigram)
        levels_.push_back(links_.level(contexts_[levels_.size()], repeat.counts.total, repeat.extensions));
    }
    steps_.resize(levels_.size());
    method_.interpolations(levels_, steps_);

    auto step = steps_.begin();
    for (const Repeat& repeat : repeats) {
      const u32 length = repeat.counts.length;
      by_length_[length] = length == 1 ? unigram_probabilities_[repeat.word] : (*step++)(by_length_[length - 1]);
      if (repeat.entry == Repeat::Entry::kOwn)
        *table_.find_repeat(repeat.hash).value = std::bit_cast<u32>(to_stored(by_length_[length]));
    }
  }

 private:
  // Where an n-gram branches its prefix does too. So a prefix lacks an entry only if the repeat before this
  // one is its suffix, whose prefix was on the same edge.
  u32 context_of(const Repeat& repeat) {
    if (repeat.counts.as_parent == 0 || repeat.counts.length == 2) left_on_edge_ = 0;
    if (repeat.counts.length == 2) return unigrams_[repeat.previous].context;
    if (left_on_edge_ > 0) {
      --left_on_edge_;
      return next_on_edge_++;
    }
    const u32 link = table_.find_repeat(repeat.prefix_hash).link;
    const Edge* edge = links_.edge(link);
    if (edge == nullptr) return link;
    left_on_edge_ = edge->ngrams - 1;
    next_on_edge_ = edge->later_contexts;
    return edge->first_context;
  }

  const BackoffMethod& method_;
  const Links& links_;
  const BucketFiller& table_;
  std::span<const Unigram> unigrams_;
  std::span<const double> unigram_probabilities_;

  std::vector<u32> contexts_;
  std::vector<Level> levels_;
  std::vector<Interpolation> steps_;
  std::array<double, kMaxOrder + 1> by_length_{};  // The probabilities of the last repeat and its suffixes.
  u32 left_on_edge_ = 0;
  u32 next_on_edge_ = 0;
};

class TableBuilder {
 public:
  TableBuilder(const Index& index, const BackoffMethod& method, const SortedText& sorted, const DistinctText& text,
               const Runner& runner)
      : index_(index),
        method_(method),
        sorted_(sorted),
        text_(text),
        runner_(runner),
        chunks_(sorted.rows.chunks.size() - 1) {}

  void write(Sections& out) {
    const Links links = collect_entries();
    const Uniques uniques(sorted_, index_.order(), runner_);
    size_t repeats = 0;
    for (const ChunkEntries& chunk : chunks_) repeats += chunk.entries.size();

    Writer& ngrams = out.add(Tables::kNgramsSection);
    BucketFiller table(ngrams.aligned_array<Bucket>(BucketFiller::buckets_for(repeats, uniques.size())), links.size());
    place_repeats(table, links);
    const std::vector<double> probabilities = unigram_probabilities(index_, method_, runner_);
    const std::vector<Unigram> unigrams = list_unigrams(links, probabilities);
    runner_.for_each(
        chunks_.size(),
        [&](size_t chunk, unsigned) {
          for_each_repeat(index_, sorted_, chunk, ProbabilityPass(method_, links, table, unigrams, probabilities));
        },
        "working out probabilities");
    place_uniques(table, uniques);
    ngrams.array(unigrams);
    links.write(out.add(Tables::kContextsSection), method_);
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
              const u32 link = chunk_links.add(repeat);
              if (repeat.entry == Repeat::Entry::kUnigram) {
                chunk.word_links.emplace_back(repeat.word, link);
              } else {
                chunk.entries.push_back(
                    {repeat.hash, repeat.entry == Repeat::Entry::kStartsEdge ? text_[repeat.position] : 0, link});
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
        table.add_repeat(entries[i].hash, entries[i].position, links.of(chunk, entries[i].link));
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

  std::vector<Unigram> list_unigrams(const Links& links, std::span<const double> probabilities) const {
    std::vector<Unigram> unigrams;
    for (Word word = 0; word < probabilities.size(); ++word) {
      const Index::Range rows = index_.rows_of(word);
      const u32 position = rows.size() == 1 ? text_[sorted_.rows.positions[rows.begin]] : kNowhere;
      unigrams.push_back({to_stored(probabilities[word]), Context::kNone, position});
    }
    for (size_t chunk = 0; chunk < chunks_.size(); ++chunk) {
      for (const auto& [word, link] : chunks_[chunk].word_links) unigrams[word].context = links.of(chunk, link);
    }
    return unigrams;
  }

  const Index& index_;
  const BackoffMethod& method_;
  const SortedText& sorted_;
  const DistinctText& text_;
  const Runner& runner_;
  std::vector<ChunkEntries> chunks_;
};

}  // namespace

void write_tables(Sections& out, const Index& index, const BackoffMethod& method, SortedText sorted,
                  const Runner& runner) {
  WordLookup::write(out.add(Tables::kWordsSection), index.vocabulary().size(),
                    [&](Word word) { return index.vocabulary()[word]; });
  const DistinctText text(sorted);
  TableBuilder(index, method, sorted, text, runner).write(out);
  sorted.rows = {};
  text.write(out.add(Tables::kTextSection), std::move(sorted.text));
}

}  // namespace cnlm
