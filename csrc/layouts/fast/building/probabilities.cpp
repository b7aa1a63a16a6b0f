#include "layouts/fast/building/probabilities.hpp"

#include <limits>
#include <numeric>
#include <stdexcept>

#include "layouts/fast/building/entries.hpp"
#include "methods/registry.hpp"

namespace cnlm {
namespace {

// Returns the bits of a probability as a float. Throws std::invalid_argument if it is below the least normal float.
u32 to_stored(double probability) {
  if (probability < std::numeric_limits<float>::min()) {
    throw std::invalid_argument(
        "a probability is too small for the fast layout; lower the discounts, or use the compact one");
  }
  return std::bit_cast<u32>(static_cast<float>(probability));
}

// The settings of both stages in one pass. The first three fields are those of ProbabilityWork.
struct PrefixPass {
  u64 chunks;
  u64 entries;
  u64 links;
  u64 tables;       // The number of hash tables of prefixes, over all the passes.
  u64 first_table;  // This pass has the hash tables in [first_table, end_table).
  u64 end_table;

  // Returns the number of the hash table that holds the entry with this hash.
  u64 table_of(u64 hash) const {
    // The high bits of the hash itself choose the bucket, so the hash is scrambled to choose the hash table.
    constexpr u64 kScrambler = 0xD1342543DE82EF95;
    return scale_hash(hash * kScrambler, tables);
  }
  bool is_last() const { return end_table == tables; }
  // Returns the number of buckets in each hash table, with room for one that gets far more than its share of the
  // entries.
  u64 buckets_a_table() const {
    constexpr u64 kSpareEntries = 1000;
    const u64 room_for_entries = (entries / tables + kSpareEntries) * 4 / 3;  // Three quarters full at most.
    return room_for_entries / Bucket::kPairs;
  }
  // Returns the name of the result that lists a chunk's prefixes that were found in the first `end` hash tables.
  static std::string name_of_found(u64 end, size_t chunk) { return numbered(numbered("found_prefixes", end), chunk); }
};

Stage::Worker open_hashing_prefixes(ScratchStore& scratch, std::string_view settings) {
  return [&scratch, pass = load<PrefixPass>(settings.data())](size_t job) {
    const u64 number = pass.first_table + job;
    Buffer<Bucket> buckets(pass.buckets_a_table());
    BucketFiller table(buckets, static_cast<u32>(pass.links));
    u64 placed = 0;
    for (size_t chunk = 0; chunk < pass.chunks; ++chunk) {
      for_each_entry(scratch, chunk, [&](std::span<ListedEntry> entries) {
        place_each(
            table, entries, [&](u64 hash) { return pass.table_of(hash) == number; },
            [&](const ListedEntry& entry) {
              if (++placed == buckets.size() * Bucket::kPairs)
                throw std::invalid_argument("too many n-grams hash alike for the fast layout; use the compact one");
              table.add_repeat(entry.hash, 0, entry.link);
            });
      });
    }
    scratch.put(numbered("prefixes", number), Bytes::own(std::move(buckets)));
  };
}

// What all the threads share while they work out probabilities in one pass.
struct PassInput {
  PassInput(ScratchStore& scratch, const PrefixPass& pass)
      : pass(pass),
        sorted(scratch),
        method(open_method(sorted.image, sorted.index)),
        links(scratch),
        unigrams(scratch.whole("unigrams")) {
    for (u64 table = pass.first_table; table < pass.end_table; ++table)
      tables.push_back(scratch.load(numbered("prefixes", table)));
  }

  // Returns the hash table that holds the entry with this hash, or an empty span if that hash table is another pass's.
  std::span<const Bucket> table_of(u64 hash) const {
    const u64 place = pass.table_of(hash) - pass.first_table;
    return place < tables.size() ? tables[place].as<Bucket>() : std::span<const Bucket>();
  }

  PrefixPass pass;
  SortedText sorted;
  std::unique_ptr<Method> method;
  Links links;
  Bytes unigrams;             // An ExactUnigram for each word.
  std::vector<Bytes> tables;  // This pass's hash tables.
};

// A word's element of "unigrams": its probability before rounding to a float, and its link as a context.
struct ExactUnigram {
  double probability;
  u64 context;
};

// Makes one pass over a chunk's repeats, in its constructor. The final pass writes their probabilities. An earlier pass
// writes a pair of numbers for each prefix found so far: how many repeats have gone by since the last pair, and the
// prefix's link.
class ProbabilityPass {
 public:
  ProbabilityPass(const PassInput& input, size_t chunk)
      : input_(input),
        method_(dynamic_cast<const BackoffMethod&>(*input.method)),
        links_(input.links),
        unigrams_(input.unigrams.as<ExactUnigram>()),
        found_(input.sorted.scratch, PrefixPass::name_of_found(input.pass.first_table, chunk)),
        out_(input.sorted.scratch, input.pass.is_last() ? numbered(kProbabilitiesInScratch, chunk)
                                                        : PrefixPass::name_of_found(input.pass.end_table, chunk)),
        next_found_(input.pass.first_table > 0 ? 0 : kUnlimited) {
    for_each_repeat(input.sorted, chunk, [&](std::span<const Repeat> repeats) { add(repeats); });
    out_.close();
  }

 private:
  static constexpr u32 kNotFound = ~u32{0};

  // Looks up the prefixes of the next repeats and, in the final pass, writes the repeats' probabilities. Each
  // probability is one step of the rule from that of the repeat's suffix.
  void add(std::span<const Repeat> repeats) {
    for (const Repeat& repeat : repeats) {
      if (repeat.entry == Repeat::Entry::kInEdge || repeat.counts.length <= 2) continue;
      if (const auto table = input_.table_of(repeat.prefix_hash); !table.empty())
        prefetch_line(&table[Bucket::home(repeat.prefix_hash, table.size())]);
    }
    contexts_.clear();
    for (const Repeat& repeat : repeats) {
      if (repeat.entry != Repeat::Entry::kUnigram) links_.prefetch(contexts_.emplace_back(context_of(repeat)));
    }
    if (!input_.pass.is_last()) return;
    levels_.clear();
    for (const Repeat& repeat : repeats) {
      if (repeat.entry != Repeat::Entry::kUnigram)
        levels_.push_back(links_.level(contexts_[levels_.size()], repeat.counts.total, repeat.continuation_count));
    }
    steps_.resize(levels_.size());
    method_.interpolations(levels_, steps_);

    auto step = steps_.begin();
    for (const Repeat& repeat : repeats) {
      const u32 length = repeat.counts.length;
      by_length_[length] = length == 1 ? unigrams_[repeat.word].probability : (*step++)(by_length_[length - 1]);
      if (repeat.entry == Repeat::Entry::kOwn) out_.value(to_stored(by_length_[length]));
    }
  }

  // Returns the link of the context that is a repeat's prefix, or kNotFound if it is left to a later pass. It must be
  // called on every repeat of two or more tokens, in order.
  //
  // A prefix inside an edge has no entry to look up. But where an n-gram branches its prefix does too, so in that case
  // the repeat listed just before is this repeat's suffix, and had its prefix one step up the same edge.
  u32 context_of(const Repeat& repeat) {
    ++repeats_;
    if (repeat.counts.as_parent == 0 || repeat.counts.length == 2) left_on_edge_ = 0;
    if (repeat.counts.length == 2) return static_cast<u32>(unigrams_[repeat.previous].context);
    if (left_on_edge_ > 0) {
      --left_on_edge_;
      return next_on_edge_++;
    }
    const u32 link = link_of_prefix(repeat.prefix_hash);
    const Edge* edge = link == kNotFound ? nullptr : links_.edge(link);
    if (edge == nullptr) return link;
    left_on_edge_ = edge->ngrams - 1;
    next_on_edge_ = edge->later_contexts;
    return edge->first_context;
  }

  // Returns the link of the current repeat's prefix, which has this hash, if this pass or an earlier one finds it, and
  // else kNotFound. Unless this is the final pass, it also writes the link down for the next pass.
  u32 link_of_prefix(u64 hash) {
    while (next_found_ < repeats_) read_found();
    u32 link = next_found_ == repeats_ ? next_link_ : kNotFound;
    if (const auto table = input_.table_of(hash); !table.empty()) {
      if (const RepeatEntry entry = find_repeat(table, hash, links_.size()); entry.value != nullptr) link = entry.link;
    }
    if (link != kNotFound && !input_.pass.is_last()) {
      out_.number(repeats_ - std::exchange(last_written_, repeats_));
      out_.number(link);
    }
    return link;
  }

  // Reads the next pair that the previous pass wrote into `next_found_` and `next_link_`.
  void read_found() {
    if (found_.at_end()) {
      next_found_ = kUnlimited;
      return;
    }
    next_found_ += found_.number();
    next_link_ = static_cast<u32>(found_.number());
  }

  const PassInput& input_;
  const BackoffMethod& method_;
  const Links& links_;
  std::span<const ExactUnigram> unigrams_;
  ScratchReader found_;  // The prefixes that earlier passes found.
  ScratchWriter out_;
  u64 next_found_;        // The number of the next repeat that `found_` has a link for, or kUnlimited.
  u64 repeats_ = 0;       // The number of the current repeat, from 1, not counting single words.
  u32 next_link_ = 0;     // The link for repeat `next_found_`.
  u64 last_written_ = 0;  // The number of the last repeat whose prefix was written to `out_`.

  std::vector<u32> contexts_;
  std::vector<Level> levels_;
  std::vector<Interpolation> steps_;
  std::array<double, kMaxOrder + 1> by_length_{};  // The probabilities of the last repeat and its suffixes, by length.
  u32 left_on_edge_ = 0;  // The number of contexts left on the edge that the last prefix lay on.
  u32 next_on_edge_ = 0;  // The link of the first of those contexts.
};

Stage::Worker open_finding_probabilities(ScratchStore& scratch, std::string_view settings) {
  return [input = std::make_shared<const PassInput>(scratch, load<PrefixPass>(settings.data()))](size_t chunk) {
    const ProbabilityPass pass(*input, chunk);
  };
}

}  // namespace

const Stage kHashingPrefixes{"hashing prefixes", open_hashing_prefixes};
const Stage kFindingProbabilities{"working out probabilities", open_finding_probabilities};

void set_unigram_probabilities(const Index& index, const BackoffMethod& method, std::span<Unigram> unigrams,
                               const Executor& executor) {
  Buffer<ExactUnigram> exact(unigrams.size());
  constexpr size_t kWordsPerSlice = 1024;
  executor.runner.for_slices(unigrams.size(), kWordsPerSlice, [&](size_t begin, size_t end) {
    std::vector<Word> words(end - begin);
    std::iota(words.begin(), words.end(), static_cast<Word>(begin));
    std::vector<double> probabilities(words.size(), uniform_probability(index));
    Walker walker;
    method.predict({words, walker.try_each(index, {}, words), false, {}}, probabilities);
    for (const Word word : words) {
      // <s> is never predicted. With a probability of 1, its score is only its history's backoff weights.
      exact[word] = {word == kBegin ? 1 : probabilities[word - begin], unigrams[word].context};
      unigrams[word].value = to_stored(exact[word].probability);
    }
  });
  executor.scratch.put("unigrams", Bytes::own(std::move(exact)));
}

void find_probabilities(const ProbabilityWork& work, const Executor& executor) {
  PrefixPass pass{work.chunks, work.entries, work.links, 1, 0, 0};
  const u64 bytes = pass.buckets_a_table() * sizeof(Bucket);
  const Executor::Cut cut = executor.cut(bytes, work.footprint.least());
  const u64 table_bytes = bytes / (pass.tables = cut.jobs);
  for (; pass.first_table < pass.tables; pass.first_table = pass.end_table) {
    pass.end_table = pass.first_table + cut.at_once;
    executor.run(kHashingPrefixes, cut.at_once, {0, table_bytes}, as_settings(pass));
    executor.run(kFindingProbabilities, work.chunks,
                 {work.footprint.shared + cut.at_once * table_bytes, work.footprint.each_thread}, as_settings(pass));
    executor.scratch.remove("prefixes", pass.end_table);
    for (size_t chunk = 0; chunk < work.chunks; ++chunk)
      executor.scratch.remove(PrefixPass::name_of_found(pass.first_table, chunk));
  }
  executor.scratch.remove("unigrams");
}

}  // namespace cnlm
