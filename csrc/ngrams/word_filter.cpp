#include "ngrams/word_filter.hpp"

#include <algorithm>
#include <unordered_map>

#include "jobs/scratch_streams.hpp"

namespace cnlm {
namespace {

// Writes the n-grams that pass a filter to the scratch store, and at the end of the stream passes them on to another
// sink.
class WordFilterSink final : public NgramSink {
 public:
  WordFilterSink(const WordFilter& filter, ScratchStore& scratch, NgramSink& next)
      : allows_tags_(filter.allows_tags), scratch_(scratch), kept_(scratch, name_), next_(next) {
    for (size_t group = 0; group < filter.groups.size(); ++group) {
      for (const std::string& word : filter.groups[group]) {
        Groups& groups = groups_by_spelling_[word];
        if (groups.empty() || groups.back() != group) groups.push_back(group);
      }
    }
  }

  Wants wants() const override { return {next_.wants().order, true}; }

  void begin(const NgramHeader& header) override {
    header_ = header;
    header_.words.clear();
    std::ranges::fill(header_.counts, 0);
    for (const std::string_view word : header.words) {
      const bool is_tag = allows_tags_ && word.starts_with('<') && word.ends_with('>');
      const bool is_free = words_.empty() || is_tag || std::ranges::count(kSpecialWords, word) > 0;
      const auto listed = is_free ? groups_by_spelling_.end() : groups_by_spelling_.find(word);
      const Groups* const groups = listed == groups_by_spelling_.end() ? nullptr : &listed->second;
      words_.push_back({is_free || groups != nullptr ? static_cast<Word>(header_.words.size()) : kDropped, groups});
      if (words_.back().id != kDropped) header_.words.push_back(word);
    }
  }

  void add(std::span<const NgramBatch> batches) override {
    for (const NgramBatch& batch : batches) {
      for (size_t i = 0; i < batch.size(); ++i) {
        if (!passes(batch.ngram(i))) continue;
        for (const Word word : batch.ngram(i)) kept_.number(words_[word].id);
        kept_.value(batch.weights[i]);
        ++header_.counts[batch.length - 1];
      }
    }
  }

  void end() override {
    kept_.close();
    next_.begin(header_);
    ScratchReader in(scratch_, name_);
    NgramBatcher batcher(next_);
    for (std::vector<Word> ngram; const u64 count : header_.counts) {
      ngram.push_back(kUnknown);
      for (u64 i = 0; i < count; ++i) {
        for (Word& word : ngram) word = static_cast<Word>(in.number());
        batcher.add(ngram, in.value<Log10Weights>());
      }
      batcher.flush();
    }
    scratch_.remove(name_);
    next_.end();
  }

 private:
  using Groups = std::vector<size_t>;  // The numbers of the groups that have a word, in increasing order.
  static constexpr Word kDropped = ~Word{0};

  struct FilteredWord {
    Word id;               // The word's id after the filter, or kDropped.
    const Groups* groups;  // Null if the word is dropped, or is allowed in any n-gram.
  };

  bool passes(std::span<const Word> ngram) const {
    const Groups* fewest = nullptr;
    for (const Word word : ngram) {
      const auto [id, groups] = words_[word];
      if (id == kDropped) return false;
      if (groups != nullptr && (fewest == nullptr || groups->size() < fewest->size())) fewest = groups;
    }
    return fewest == nullptr || std::ranges::any_of(*fewest, [&](size_t group) {
             return std::ranges::all_of(ngram, [&](Word word) {
               return words_[word].groups == nullptr || std::ranges::binary_search(*words_[word].groups, group);
             });
           });
  }

  bool allows_tags_;
  std::unordered_map<std::string_view, Groups> groups_by_spelling_;
  std::vector<FilteredWord> words_;  // An entry for each of the source's word ids.
  ScratchStore& scratch_;
  std::string name_ = ScratchStore::spare_name();
  ScratchWriter kept_;
  NgramSink& next_;
  NgramHeader header_;
};

}  // namespace

NgramSource with_words(NgramSource source, WordFilter filter, ScratchStore& scratch) {
  const auto shared = std::make_shared<const WordFilter>(std::move(filter));
  return [source = std::move(source), shared, &scratch](NgramSink& sink, const Runner& runner) {
    WordFilterSink filtering(*shared, scratch, sink);
    source(filtering, runner);
  };
}

}  // namespace cnlm
