// Lists the n-grams of a store that keeps only their hashes, by asking it for every n-gram that it could have.
//
// A store has the prefix and the suffix of each of its n-grams. So the candidates of one length are the pairs of
// shorter n-grams that overlap in all but a word. For bigrams that is every pair of words, and the time grows with the
// square of the vocabulary. What the search does not find, scoring could not find either.
#pragma once

#include <numeric>
#include <string>

#include "backoff/ngram_store.hpp"
#include "hashing/bloom_filter.hpp"
#include "ngrams/linked.hpp"
#include "util/cpu.hpp"

namespace cnlm {

// Throws FormatError unless a model's file has given weights that text can be scored with.
inline void require_usable(NgramWeights weights) {
  require_intact(weights.log10 < HUGE_VALF && !std::isnan(weights.backoff) && weights.backoff < HUGE_VALF,
                 "a weight is not a number");
}

// What a hash table must provide beside an NgramStore's members, so that most candidates can be ruled out without a
// probe.
template <class Store>
concept SearchableStore = NgramStore<Store> && requires(const Store& store, u64 key, Word word, size_t length) {
  // Returns the 32 bits that the store keeps of the hash of an n-gram, given its suffix's key and its first word.
  { Store::tag_with_older(key, word) } -> std::same_as<u32>;
  // Returns a filter that has those bits for every n-gram of a length from 2, and perhaps for others.
  { store.tags(length) } -> std::same_as<BloomFilter>;
};

// Finds all the n-grams of a hash table, a length at a time.
template <SearchableStore Store>
class NgramFinder {
 public:
  // The header gives the words, and the order up to which to search.
  NgramFinder(const Store& store, const NgramHeader& header) : store_(store), ngrams_(LinkedNgrams::empty(header)) {}

  LinkedNgrams find_all(const Runner& runner) && {
    for (Word word = 0; word < ngrams_.header.words.size(); ++word) {
      NgramSearch search{};
      const NgramWeights weights = store_.unigram(word, search);
      require_usable(weights);
      keep(1, {{word, 0, 0, weights.log10, weights.backoff}, search}, candidates_);
    }
    first_candidates_ = {0, candidates_.size()};
    for (size_t length = 2; length <= ngrams_.order(); ++length) find_list(length, runner);
    return std::move(ngrams_);
  }

 private:
  // An n-gram that has been found, and which may be the suffix of longer ones.
  struct Candidate {
    u64 key;
    u32 place;
  };
  struct Found {
    LinkedNgram ngram;
    NgramSearch search;
  };

  void keep(size_t length, const Found& found, std::vector<Candidate>& candidates) {
    const u32 place = ngrams_.append(length, found.ngram);
    NgramSearch longer = found.search;
    if (length < ngrams_.order() && store_.extend(longer, static_cast<u32>(length + 1), kUnknown))
      candidates.push_back({found.search.key, place});
  }

  // Returns the candidates that may follow a context: those whose own context is its suffix.
  std::span<const Candidate> candidates_after(const LinkedNgram& context) const {
    if (!NgramWeights{context.log10, context.backoff}.is_context()) return {};
    return {candidates_.data() + first_candidates_[context.suffix],
            candidates_.data() + first_candidates_[context.suffix + 1]};
  }

  void find_list(size_t length, const Runner& runner) {
    // A task takes some milliseconds, so that progress is reported and Ctrl-C is heard.
    constexpr u64 kProbesPerTask = 1 << 19;
    const size_t tasks_per_round = size_t{32} * runner.threads;
    const Buffer<LinkedNgram>& contexts = ngrams_.lists[length - 1];
    u64 all_probes = 0;
    for (const LinkedNgram& context : contexts) all_probes += candidates_after(context).size();

    const BloomFilter tags = store_.tags(length);
    std::vector<Candidate> next_candidates;
    std::vector<size_t> next_firsts(contexts.size() + 1);
    for (u64 context = 0, probes = 0; context < contexts.size();) {
      runner.report("finding " + std::to_string(length) + "-grams", probes, all_probes);
      std::vector<u64> cuts{context};
      while (context < contexts.size() && cuts.size() <= tasks_per_round) {
        for (const u64 enough = probes + kProbesPerTask; context < contexts.size() && probes < enough; ++context)
          probes += candidates_after(contexts[context]).size();
        cuts.push_back(context);
      }
      std::vector<std::vector<Found>> found(cuts.size() - 1);
      runner.for_each(found.size(), [&](size_t task, unsigned /*worker*/) {
        std::vector<Found> own;
        on_best_cpu([&] { find_followers(length, cuts[task], cuts[task + 1], tags, own); });
        found[task] = std::move(own);
      });
      for (const std::vector<Found>& some : found) {
        for (const Found& each : some) {
          const size_t before = next_candidates.size();
          keep(length, each, next_candidates);
          next_firsts[each.ngram.context + 1] += next_candidates.size() - before;
        }
      }
    }
    std::partial_sum(next_firsts.begin(), next_firsts.end(), next_firsts.begin());
    candidates_ = std::move(next_candidates);
    first_candidates_ = std::move(next_firsts);
  }

  // Appends the n-grams of `length` words that begin with the contexts from the place `begin` to before `end`.
  void find_followers(size_t length, u64 begin, u64 end, const BloomFilter& tags, std::vector<Found>& found) const {
    // The candidates that pass the filter wait until there are enough for their cache misses to overlap.
    constexpr size_t kProbesAtOnce = 32;
    constexpr size_t kCandidatesAtOnce = 256;
    std::vector<Found> waiting;
    const auto probe_waiting = [&] {
      for (Found& each : waiting) {
        NgramWeights weights{};
        if (!store_.read(each.search, static_cast<u32>(length), weights)) continue;
        require_usable(weights);
        each.ngram.log10 = weights.log10;
        each.ngram.backoff = weights.backoff;
        found.push_back(each);
      }
      waiting.clear();
    };
    for (u64 place = begin; place < end; ++place) {
      const LinkedNgram& context = ngrams_.lists[length - 1][place];
      for (auto rest = candidates_after(context); !rest.empty();) {
        const auto some = rest.first(std::min(rest.size(), kCandidatesAtOnce));
        rest = rest.subspan(some.size());
        std::array<const Candidate*, kCandidatesAtOnce> passed;  // NOLINT(*-member-init)
        size_t count = 0;
        for (const Word first = context.first; const Candidate& candidate : some) {
          passed[count] = &candidate;
          count += static_cast<size_t>(tags.may_have(Store::tag_with_older(candidate.key, first)));
        }
        if (waiting.size() >= kProbesAtOnce) probe_waiting();
        for (const Candidate* candidate : std::span(passed).first(count)) {
          waiting.push_back(
              {{context.first, candidate->place, static_cast<u32>(place), 0, 0}, {candidate->key, 0, 0, 1, 0, 0, 0}});
          store_.extend(waiting.back().search, static_cast<u32>(length), context.first);
        }
      }
    }
    probe_waiting();
  }

  const Store& store_;
  LinkedNgrams ngrams_;
  std::vector<Candidate> candidates_;     // Those of the longest list so far, in order of their contexts.
  std::vector<size_t> first_candidates_;  // For each of those contexts, the place of its first candidate.
};

// Returns about how many bytes `NgramFinder` takes for so many n-grams of each length: the lists, the filter, and two
// lengths' candidates.
inline u64 memory_of_finding(std::span<const u64> counts) {
  constexpr u64 kBytesPerCandidate = 56;
  return std::reduce(counts.begin(), counts.end()) * (sizeof(LinkedNgram) + BloomFilter::kBitsPerNumber / 8 + 1) +
         std::ranges::max(counts) * kBytesPerCandidate;
}

}  // namespace cnlm
