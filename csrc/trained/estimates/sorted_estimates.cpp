#include "trained/estimates/sorted_estimates.hpp"

#include <algorithm>

#include "trained/estimates/suffix_array.hpp"

namespace cnlm {
namespace {

// A thread takes at least this many ranks at a time, whose text and probabilities then stay in its cache.
constexpr u64 kRanksPerBatch = 1 << 11;
constexpr u64 kBatchesPerThread = 32;

// What one pass leaves for the next.
struct LastPass {
  // For each position in the text, the probability of the n-gram that ends there. Its sign is set if only one word is
  // ever seen before that n-gram, so that the n-gram one longer has the same count.
  Buffer<double> probabilities;
  // At each n-gram's first rank, whether it has the same count as its suffix.
  Buffer<bool> is_as_parent;
};

// Estimates the n-grams of one length in a range of ranks. Each thread has its own.
class alignas(kCacheLine) RangeEstimator {
 public:
  RangeEstimator(const Estimates& estimates, const SuffixArray& array, LastPass& last)
      : index_(estimates.index()),
        method_(estimates.method()),
        array_(array),
        last_(last),
        seen_(index_.vocabulary().size()) {}

  // Finds the unigrams of the words from `first` to before `end`.
  void find_unigrams(Word first, Word end) {
    start(1, index_.rows_of(first).begin, index_.rows_of(end - 1).end);
    for (Word word = first; word < end; ++word) {
      const auto [begin, past] = index_.rows_of(word);
      Level level = root_level(index_);
      level.count = word == kBegin ? 0 : past - begin;
      level.continuation_count = word == kBegin ? 0 : continuation_count(begin, past, 1, false);
      levels_.push_back(level);
      found_.push_back({begin, past, word, false});
    }
  }

  // Finds the n-grams of two or more words in a range of ranks, which must not part those of one context.
  void find_longer(size_t length, u64 begin, u64 end) {
    start(length, begin, end);
    for (u64 context = begin, context_end = 0; context < end; context = context_end) {
      context_end = end_of_ngram(context, length - 1);
      const Word* const words = &array_.text[array_.starts[context]];
      if (std::find(words, words + length - 1, kEnd) != words + length - 1) continue;
      Level level{0, last_.is_as_parent[context], static_cast<u8>(length - 1), 0, 0, context_end - context, {}, 0, 0};
      const size_t first = levels_.size();
      for (u64 rank = context, past = 0; rank < context_end; rank = past) {
        past = end_of_ngram(rank, length);
        level.count = past - rank;
        level.continuation_count = continuation_count(rank, past, length, words[0] == kBegin);
        level.followers.change(0, level.continuation_count);
        levels_.push_back(level);
        found_.push_back({rank, past, array_.text[array_.starts[rank] + length - 1], words[0] == kBegin});
      }
      for (Level& each : std::span(levels_).subspan(first)) each.followers = level.followers;
    }
  }

  // Weighs the n-grams that were found, records them for the next pass, and sets `batch` to those that pass the filter.
  void weigh(const Unpacked::NgramFilter& filter, Estimates::Share share, NgramBatch& batch) {
    add_contexts();
    steps_.resize(levels_.size());
    method_.interpolations(levels_, steps_);
    batch.length = length_;
    batch.words.clear();
    batch.weights.clear();
    for (size_t i = 0, context = found_.size(); i < found_.size(); ++i) {
      const Found& ngram = found_[i];
      const double shorter = length_ == 1 ? uniform_probability(index_) : std::abs(last_probability(ngram.begin));
      const double probability =
          ngram.last == kBegin ? 1 : steps_[i](shorter);  // lmplz gives <s> this probability too.
      const double backoff = is_context(ngram) ? steps_[context++].backoff : 1;
      const double marked = std::copysign(probability, levels_[i].continuation_count == 1 ? -1 : 1);
      for (u64 rank = ngram.begin; rank < ngram.end && length_ < index_.totals().size(); ++rank)
        last_probability(rank) = marked;

      const std::span words(length_ == 1 ? &ngram.last : &array_.text[array_.starts[ngram.begin]], length_);
      if (filter && !passes(filter, words, ngram.end - ngram.begin)) continue;
      for (const Word word : words) batch.words.push_back(word);
      if (share == Estimates::Share::kWhole) batch.weights.push_back(Log10Weights::of(probability, backoff));
      if (share == Estimates::Share::kOwnPart) batch.weights.push_back({steps_[i].own});
    }
  }

 private:
  // An n-gram, as the range of the ranks that start with it.
  struct Found {
    u64 begin;
    u64 end;
    Word last;
    bool starts_sentence;
  };

  static bool passes(const Unpacked::NgramFilter& filter, std::span<const Word> words, u64 count) {
    for (size_t length = words.size(); length > 0; --length) {
      if (!filter(words.first(length), count)) return false;
    }
    return true;
  }

  // Reads the token before each rank of a range, and fetches the rest that its n-grams need.
  void start(size_t length, u64 begin, u64 end) {
    constexpr u64 kRanksAhead = 24;
    length_ = length;
    begin_ = begin;
    found_.clear();
    levels_.clear();
    before_.resize(end - begin);
    for (u64 rank = begin; rank < end + kRanksAhead; ++rank) {
      if (rank >= begin + kRanksAhead)
        before_[rank - kRanksAhead - begin] = array_.text[array_.starts[rank - kRanksAhead] - 1];
      if (rank >= end) continue;
      const u32 position = array_.starts[rank];
      prefetch_line(&array_.text[position - 1]);
      prefetch_line(&array_.text[position + length - 1]);
      prefetch_line(&last_.probabilities[position + length - 1]);
    }
  }

  double& last_probability(u64 rank) { return last_.probabilities[array_.starts[rank] + length_ - 1]; }

  // Returns the rank after the last that starts with the same `length` tokens as this one.
  u64 end_of_ngram(u64 rank, size_t length) const {
    while (array_.shared[++rank] >= length) continue;
    return rank;
  }

  // Returns the m of the n-gram that has a range of ranks.
  u64 continuation_count(u64 begin, u64 end, size_t length, bool starts_sentence) {
    if (end - begin <= 1 || starts_sentence || length == index_.order()) return end - begin;
    u64 distinct = 0;
    ++visit_;
    for (u64 rank = begin; rank < end; ++rank)
      distinct += std::exchange(seen_[before_[rank - begin_]], visit_) != visit_ ? 1 : 0;
    return distinct;
  }

  bool is_context(const Found& ngram) const {
    return length_ < index_.order() && ngram.last != kEnd && ngram.end > ngram.begin;
  }

  // Appends a level for each n-gram that is a context itself, from which its backoff weight follows.
  void add_contexts() {
    for (const Found& ngram : found_) {
      if (!is_context(ngram)) continue;
      const bool as_parent = length_ > 1 && std::signbit(last_probability(ngram.begin));
      last_.is_as_parent[ngram.begin] = as_parent;
      Level level{0, as_parent, static_cast<u8>(length_), 0, 0, ngram.end - ngram.begin, {}, 0, 0};
      for (u64 rank = ngram.begin, past = 0; rank < ngram.end; rank = past) {
        past = end_of_ngram(rank, length_ + 1);
        level.followers.change(
            0, continuation_count(rank, past, length_ + 1, ngram.starts_sentence || ngram.last == kBegin));
      }
      levels_.push_back(level);
    }
  }

  const Index& index_;
  const BackoffMethod& method_;
  const SuffixArray& array_;
  LastPass& last_;

  size_t length_ = 0;
  u64 begin_ = 0;             // The first rank of the range.
  std::vector<Word> before_;  // For each rank of the range, the token before its position.
  std::vector<Found> found_;
  std::vector<Level> levels_;  // One for each of `found_`, and then one for each of those that is a context.
  std::vector<Interpolation> steps_;
  std::vector<u64> seen_;  // For each word, the last value of `visit_` at which it was counted.
  u64 visit_ = 0;
};

class SortedEstimates final : public Estimates {
 public:
  SortedEstimates(const Index& index, const BackoffMethod& method, const Runner& runner)
      : Estimates(index, method),
        array_(index, runner),
        last_{Buffer<double>(array_.text.size()), Buffer<bool>(index.rows())} {}

  void for_each(size_t length, const Unpacked::NgramFilter& filter, Share share, const Runner& runner,
                const Visitor& visit) override {
    if (length > index().totals().size()) return;
    std::vector<RangeEstimator> estimators(runner.threads, RangeEstimator(*this, array_, last_));
    std::vector<NgramBatch> batches;
    // Unigrams are cut up by word, since some words have no ranks, and longer n-grams by rank.
    const u64 size = length == 1 ? index().vocabulary().size() : index().rows();
    for (u64 done = 0; done < size;) {
      std::vector<u64> cuts{done};
      while (done < size && cuts.size() <= kBatchesPerThread * runner.threads)
        cuts.push_back(done = next_cut(length, done));
      batches.resize(cuts.size() - 1);
      runner.for_each(batches.size(), [&](size_t i, unsigned worker) {
        if (length == 1) {
          estimators[worker].find_unigrams(static_cast<Word>(cuts[i]), static_cast<Word>(cuts[i + 1]));
        } else {
          estimators[worker].find_longer(length, cuts[i], cuts[i + 1]);
        }
        // The batch is on this thread's stack, so that two threads never write to one cache line.
        NgramBatch batch = std::move(batches[i]);
        estimators[worker].weigh(filter, share, batch);
        batches[i] = std::move(batch);
      });
      visit(batches);
    }
  }

 private:
  // Returns where the batch that starts at a word, for unigrams, or else at a rank, should end.
  u64 next_cut(size_t length, u64 begin) const {
    if (length == 1) {
      const u64 enough = index().rows_of(static_cast<Word>(begin)).begin + kRanksPerBatch;
      u64 end = begin + 1;
      while (end < index().vocabulary().size() && index().rows_of(static_cast<Word>(end)).begin < enough) ++end;
      return end;
    }
    u64 end = std::min(index().rows(), begin + kRanksPerBatch);
    while (array_.shared[end] >= length - 1) ++end;
    return end;
  }

  SuffixArray array_;
  LastPass last_;
};

}  // namespace

std::unique_ptr<Estimates> sorted_estimates(const Index& index, const BackoffMethod& method, const Runner& runner) {
  return std::make_unique<SortedEstimates>(index, method, runner);
}

u64 memory_of_sorted_estimates(const Index& index, unsigned threads) {
  // One context can have every word as a follower, and each then has two levels, two steps and a line of output.
  constexpr u64 kThreadBytesPerWord = 600;
  // A round of batches, with its output.
  constexpr u64 kThreadBytes = 32 << 20;
  return SuffixArray::memory(index, threads) + index.rows() * (sizeof(double) + sizeof(bool)) +
         threads * (kThreadBytes + index.vocabulary().size() * kThreadBytesPerWord);
}

}  // namespace cnlm
