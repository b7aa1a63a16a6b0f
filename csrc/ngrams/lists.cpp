#include "ngrams/lists.hpp"

#include <algorithm>

#include "util/errors.hpp"

namespace cnlm {

void NgramLists::spell(u32 place, std::span<Word> words) const {
  for (size_t length = words.size(); length > 0; --length) {
    words[length - 1] = lists_[length][place].word;
    place = lists_[length][place].context;
  }
}

void NgramLists::begin_list() {
  if (order() > 0) {
    std::vector<ListedNgram>& contexts = lists_[order() - 1];
    for (u32 context = 0, place = 0; context < contexts.size(); ++context) {
      while (place < lists_.back().size() && lists_.back()[place].context < context) ++place;
      contexts[context].first_follower = place;
    }
  }
  lists_.back().shrink_to_fit();
  lists_.emplace_back();
}

u32 NgramLists::follower(size_t length, u32 context, Word word) const {
  const std::vector<ListedNgram>& contexts = lists_[length];
  const std::vector<ListedNgram>& list = lists_[length + 1];
  const auto end = context + 1 < contexts.size() ? list.begin() + contexts[context + 1].first_follower : list.end();
  const auto found =
      std::ranges::lower_bound(list.begin() + contexts[context].first_follower, end, word, {}, &ListedNgram::word);
  require_intact(found != end && found->word == word, "an n-gram lacks its context or its suffix");
  return static_cast<u32>(found - list.begin());
}

ListedNgram& NgramLists::add(std::span<const Word> ngram) {
  if (lists_.back().size() == ~u32{0})
    throw std::invalid_argument("over 4 billion n-grams of one length would be kept; prune more of them");
  const auto context = ngram.first(ngram.size() - 1);
  if (!std::ranges::equal(context, last_context_)) {
    last_context_.assign(context.begin(), context.end());
    last_context_place_ = 0;
    for (size_t i = 0; i < context.size(); ++i) last_context_place_ = follower(i, last_context_place_, context[i]);
  }
  ListedNgram added{ngram.back(), last_context_place_};
  if (!context.empty())
    added.suffix = follower(context.size() - 1, lists_[context.size()][added.context].suffix, added.word);
  return lists_.back().emplace_back(added);
}

void NgramLists::write_to(std::vector<std::string_view> words, NgramSink& sink, const Runner& runner) const {
  NgramHeader header{std::move(words), {}};
  for (size_t length = 1; length <= order(); ++length) header.counts.push_back(lists_[length].size());
  sink.begin(header);
  for (size_t length = 1; length <= order(); ++length) {
    const auto fill = [&](u64 begin, u64 end, NgramBatch& batch) {
      batch.words.resize((end - begin) * length);
      for (u64 i = begin; i < end; ++i) {
        spell(static_cast<u32>(i), std::span(batch.words).subspan((i - begin) * length, length));
        batch.weights.push_back(Log10Weights::of(lists_[length][i].probability, lists_[length][i].backoff));
      }
    };
    write_batches(length, lists_[length].size(), fill, sink, runner);
  }
  sink.end();
}

}  // namespace cnlm
