#include "mixture/merging.hpp"

#include <algorithm>
#include <numeric>
#include <string>

namespace cnlm {
namespace {

// N-grams of one length, end to end.
struct FlatNgrams {
  size_t length;
  std::vector<Word> words;

  size_t size() const { return words.size() / length; }
  std::span<const Word> operator[](size_t i) const { return std::span(words).subspan(i * length, length); }
  void add(std::span<const Word> ngram) { words.insert(words.end(), ngram.begin(), ngram.end()); }
};

// Some toolkits list n-grams that run across the end of a sentence.
bool is_within_sentence(std::span<const Word> ngram) {
  return std::ranges::count(ngram.subspan(1), kBegin) == 0 &&
         std::ranges::count(ngram.first(ngram.size() - 1), kEnd) == 0;
}

FlatNgrams sorted_set(const FlatNgrams& all) {
  std::vector<size_t> places(all.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::stable_sort(places,
                           [&](size_t a, size_t b) { return std::ranges::lexicographical_compare(all[a], all[b]); });
  FlatNgrams set{all.length, {}};
  for (const size_t i : places) {
    if (is_within_sentence(all[i]) && (set.size() == 0 || !std::ranges::equal(all[i], set[set.size() - 1])))
      set.add(all[i]);
  }
  return set;
}

// By length. A pruned part may lack the prefixes and suffixes of its n-grams, so those are added.
std::vector<FlatNgrams> union_of(const MixtureFile& file, std::span<const NgramSource> sources, size_t order,
                                 const Runner& runner) {
  std::vector<FlatNgrams> sets(order + 1, {1, {}});
  for (size_t length = order; length > 1; --length) {
    runner.report("merging n-grams", order - length, order);
    FlatNgrams all{length, {}};
    for (size_t part = 0; part < sources.size(); ++part) {
      const size_t first = all.words.size();
      sources[part](length, all.words);
      require_intact(all.words.size() % length == 0, "a list of n-grams ends early");
      for (Word& word : std::span(all.words).subspan(first)) word = file.parts()[part].words[word];
    }
    for (size_t i = 0; length < order && i < sets[length + 1].size(); ++i) {
      all.add(sets[length + 1][i].first(length));
      all.add(sets[length + 1][i].last(length));
    }
    sets[length] = sorted_set(all);
  }
  sets[1].words.resize(file.vocabulary().size());
  std::iota(sets[1].words.begin(), sets[1].words.end(), 0);
  return sets;
}

void set_mixed_probabilities(const Mixture& mixture, const FlatNgrams& ngrams, std::span<ListedNgram> list,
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
        for (const Word word : ngrams[first + i]) (texts[i] += mixture.file().vocabulary()[word]) += ' ';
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

void set_backoffs(NgramLists& lists, size_t length) {
  // Less than this of a context's mass is rounding.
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

NgramLists merge_parts(const Mixture& mixture, std::span<const NgramSource> sources, size_t order,
                       const Runner& runner) {
  std::vector<FlatNgrams> sets = union_of(mixture.file(), sources, order, runner);
  NgramLists lists;
  for (size_t length = 1; length <= order; ++length) {
    const FlatNgrams ngrams = std::move(sets[length]);
    if (length > 2 && ngrams.size() == 0) break;
    lists.begin_list();
    for (size_t i = 0; i < ngrams.size(); ++i) lists.add(ngrams[i]);
    set_mixed_probabilities(mixture, ngrams, lists[length], runner);
    if (length > 1) set_backoffs(lists, length);
  }
  if (order == 1) lists.begin_list();  // KenLM loads nothing below order 2.
  lists[1][kBegin].probability = 1;    // As in lmplz.
  return lists;
}

}  // namespace cnlm
