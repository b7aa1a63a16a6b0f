#include "mixture/merging.hpp"

#include <algorithm>
#include <numeric>
#include <string>

#include "ngrams/filters.hpp"

namespace cnlm {
namespace {

// The sink that gathers the words of one part's n-grams, in the mixture's ids. It appends them to a batch for each
// length.
class PartCollector final : public NgramSink {
 public:
  PartCollector(const Array<Word>& mixed_ids, std::span<NgramBatch> by_length)
      : mixed_ids_(mixed_ids), by_length_(by_length) {}

  Wants wants() const override { return {.weights = false}; }
  void begin(const NgramHeader& /*header*/) override {}
  void add(std::span<const NgramBatch> batches) override {
    for (const NgramBatch& batch : batches) {
      for (size_t i = 0; batch.length > 1 && i < batch.words.size(); ++i)
        by_length_[batch.length].words.push_back(mixed_ids_[batch.words[i]]);
    }
  }
  void end() override {}

 private:
  const Array<Word>& mixed_ids_;
  std::span<NgramBatch> by_length_;
};

void append_words(std::span<const Word> ngram, NgramBatch& batch) {
  batch.words.insert(batch.words.end(), ngram.begin(), ngram.end());
}

// Returns whether an n-gram stays within one sentence. Some toolkits list n-grams that run across the end of one.
bool is_within_sentence(std::span<const Word> ngram) {
  return std::ranges::count(ngram.subspan(1), kBegin) == 0 &&
         std::ranges::count(ngram.first(ngram.size() - 1), kEnd) == 0;
}

// Returns the distinct n-grams of a batch that lie within a sentence, in order of their ids and without weights.
NgramBatch sorted_set(const NgramBatch& all) {
  std::vector<size_t> places(all.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::stable_sort(
      places, [&](size_t a, size_t b) { return std::ranges::lexicographical_compare(all.ngram(a), all.ngram(b)); });
  NgramBatch set{all.length};
  for (const size_t i : places) {
    const auto ngram = all.ngram(i);
    if (is_within_sentence(ngram) && (set.size() == 0 || !std::ranges::equal(ngram, set.ngram(set.size() - 1))))
      append_words(ngram, set);
  }
  return set;
}

// Returns the sorted union of the parts' n-grams for each length. It adds any prefixes and suffixes that a pruned part
// lacks.
std::vector<NgramBatch> union_of(const Mixture& mixture, size_t order, const Runner& runner) {
  std::vector<NgramBatch> sets(order + 1);
  for (size_t length = 1; length <= order; ++length) sets[length].length = length;
  for (size_t part = 0; part < mixture.models().size(); ++part) {
    PartCollector collector(mixture.contents().parts()[part].words, sets);
    up_to_order(std::bind_front(&Model::write_ngrams, mixture.models()[part]), order)(collector, runner);
  }
  for (size_t length = order; length > 1; --length) {
    runner.report("merging n-grams", order - length, order);
    for (size_t i = 0; length < order && i < sets[length + 1].size(); ++i) {
      append_words(sets[length + 1].ngram(i).first(length), sets[length]);
      append_words(sets[length + 1].ngram(i).last(length), sets[length]);
    }
    sets[length] = sorted_set(sets[length]);
  }
  sets[1].words.resize(mixture.contents().vocabulary().size());
  std::iota(sets[1].words.begin(), sets[1].words.end(), 0);
  return sets;
}

// Sets the probability of each entry of `list` to the mixture's, for the n-gram at the same place in `ngrams`.
void set_mixed_probabilities(const Mixture& mixture, const NgramBatch& ngrams, std::span<ListedNgram> list,
                             const Runner& runner) {
  constexpr size_t kNgramsAtOnce = 24;
  const auto score_slice = [&](size_t begin, size_t end) {
    Workspace work;
    Probabilities scored;
    std::array<std::string, kNgramsAtOnce> texts;
    std::array<std::string_view, kNgramsAtOnce> views;
    for (size_t first = begin; first < end; first += kNgramsAtOnce) {
      const size_t count = std::min(kNgramsAtOnce, end - first);
      for (size_t i = 0; i < count; ++i) {
        texts[i].clear();
        for (const Word word : ngrams.ngram(first + i)) (texts[i] += mixture.contents().vocabulary()[word]) += ' ';
        views[i] = texts[i];
      }
      mixture.probabilities(std::span(views).first(count), {false, false}, scored, work);
      require_intact(scored.tokens.size() == count * ngrams.length, "a word is not one token");
      for (size_t i = 0; i < count; ++i)
        list[first + i].probability = scored.tokens[scored.sentence_ends[i] - 1].probability;
    }
  };
  runner.for_slices(ngrams.size(), 1 << 14, score_slice, "mixing n-grams");
}

// Sets the backoff weights of the contexts of the n-grams of one length, so that each context sums to 1.
void set_backoffs(NgramLists& lists, size_t length) {
  // The mass that a context has left is taken to be at least this, since anything less is rounding error.
  constexpr double kLeastLeft = 1e-7;
  const auto ngrams = lists[length];
  const auto shorter = lists[length - 1];
  for (size_t first = 0, last = 0; first < ngrams.size(); first = last) {
    double left = 1;
    double left_by_shorter = 1;
    for (; last < ngrams.size() && ngrams[last].context == ngrams[first].context; ++last) {
      left -= ngrams[last].probability;
      left_by_shorter -= shorter[ngrams[last].suffix].probability;
    }
    shorter[ngrams[first].context].backoff = std::max(left, kLeastLeft) / std::max(left_by_shorter, kLeastLeft);
  }
}

}  // namespace

NgramLists merge_parts(const Mixture& mixture, size_t order, const Runner& runner) {
  std::vector<NgramBatch> sets = union_of(mixture, order, runner);
  NgramLists lists;
  for (size_t length = 1; length <= order; ++length) {
    const NgramBatch ngrams = std::move(sets[length]);
    if (length > 2 && ngrams.size() == 0) break;
    lists.begin_list();
    for (size_t i = 0; i < ngrams.size(); ++i) lists.add(ngrams.ngram(i));
    set_mixed_probabilities(mixture, ngrams, lists[length], runner);
    if (length > 1) set_backoffs(lists, length);
  }
  if (order == 1) lists.begin_list();  // KenLM loads nothing below order 2.
  lists[1][kBegin].probability = 1;    // lmplz gives <s> this probability too.
  return lists;
}

}  // namespace cnlm
