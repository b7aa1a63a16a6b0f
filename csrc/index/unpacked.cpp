#include "index/unpacked.hpp"

#include <algorithm>

namespace cnlm {

Unpacked::Unpacked(const Index& index) : index_(index), steps_(index.rows()) {
  const u64 rows = index.rows();
  index.successors().for_each([&](size_t row, u64 key) {
    require_intact(key / rows < index.vocabulary().size(), "a word id is out of range");
    steps_[key % rows] = {static_cast<Word>(key / rows), static_cast<u32>(row)};
  });
}

Text Unpacked::text() const {
  Text text;
  text.push_back(kEnd);
  for (auto [row, end] = index_.rows_of(kBegin); row < end; ++row) {
    Step step{kBegin, row};
    while (step.word != kEnd) {
      step = steps_[step.row];
      text.push_back(step.word);
      require_intact(text.size() <= steps_.size() && step.word != kBegin, "a sentence has no end");
    }
  }
  return text;
}

void Unpacked::for_each_ngram(size_t length, const NgramVisitor& visit, const NgramFilter& filter) const {
  std::vector<Word> ngram(1);
  for (Word word = 0; word < index_.vocabulary().size(); ++word) {
    ngram[0] = word;
    const Index::Range rows = index_.rows_of(word);
    if (rows.size() > 0) extend(ngram, rows.begin, rows.size(), length, visit, filter);
  }
}

void Unpacked::extend(std::vector<Word>& ngram, u32 begin, u32 size, size_t length, const NgramVisitor& visit,
                      const NgramFilter& filter) const {
  if (filter && !filter(ngram, size)) return;
  if (ngram.size() >= length) return visit(ngram, size);
  if (ngram.back() == kEnd) return;
  require_intact(u64{begin} + size <= steps_.size(), "a range of rows is impossible");
  if (size == 1) {
    ngram.push_back(steps_[begin].word);
    extend(ngram, steps_[begin].row, 1, length, visit, filter);
    return ngram.pop_back();
  }
  std::vector<Step> steps(steps_.data() + begin, steps_.data() + begin + size);
  std::ranges::sort(steps, {}, &Step::row);
  for (size_t first = 0, last = 0; first < steps.size(); first = last) {
    while (last < steps.size() && steps[last].word == steps[first].word) ++last;
    ngram.push_back(steps[first].word);
    extend(ngram, steps[first].row, static_cast<u32>(last - first), length, visit, filter);
    ngram.pop_back();
  }
}

void add_to_corpus(const Index& index, Corpus& corpus) {
  // Words are added as the text brings them, so that a refit numbers them as one fit on all the text would.
  std::vector<Word> ids(index.vocabulary().size(), WordTable::kAbsent);
  const auto id_of = [&](Word word) {
    if (ids[word] == WordTable::kAbsent) ids[word] = corpus.words().insert(index.vocabulary()[word]);
    return ids[word];
  };
  const Text text = Unpacked(index).text();
  for (size_t i = 1; i < text.size(); ++i) {
    if (text[i] == kEnd) {
      corpus.end_sentence(true);
    } else {
      corpus.add(id_of(text[i]));
    }
  }
}

}  // namespace cnlm
