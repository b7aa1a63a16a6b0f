// A repeat's probability needs its prefix as a context, which lies elsewhere among the rows. So this is a second
// pass over the repeats, which finds each prefix in the table.
#include "layouts/fast/probabilities.hpp"

#include <limits>
#include <numeric>
#include <stdexcept>

namespace cnlm {
namespace {

u32 to_stored(double probability) {
  if (probability < std::numeric_limits<float>::min()) {
    throw std::invalid_argument(
        "a probability is too small for the fast layout; lower the discounts, or use the compact one");
  }
  return std::bit_cast<u32>(static_cast<float>(probability));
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
      if (repeat.entry == Repeat::Entry::kOwn) *table_.find_repeat(repeat.hash).value = to_stored(by_length_[length]);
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

}  // namespace

void set_probabilities(const Index& index, const BackoffMethod& method, const SortedText& sorted, const Links& links,
                       const BucketFiller& table, std::span<Unigram> unigrams, const Runner& runner) {
  const std::vector<double> probabilities = unigram_probabilities(index, method, runner);
  for (Word word = 0; word < unigrams.size(); ++word) unigrams[word].value = to_stored(probabilities[word]);
  runner.for_each(
      sorted.rows.chunks.size() - 1,
      [&](size_t chunk, unsigned) {
        for_each_repeat(index, sorted, chunk, ProbabilityPass(method, links, table, unigrams, probabilities));
      },
      "working out probabilities");
}

}  // namespace cnlm
